//! Del(V): the triangulated net that every instance is located in and then merged with.
//!
//! The net's vertices are numbered after the instance's points. The ghost takes the place of the
//! paper's huge triangle, so no point can lie outside.

use crate::arena::{Arena, Id};
use crate::compare::{Coordinate, Exact, Predicates};
use crate::delaunay::builder::Builder;
use crate::delaunay::layout::Layout;
use crate::delaunay::template::{Template, TemplateSize};
use crate::delaunay::topology::{Face, HalfEdge, Vertex};
use crate::kernel::Engine;
use crate::random::Random;
use crate::storage::{Carver, words};

#[derive(Clone, Copy)]
pub(in crate::delaunay) struct NetLayout {
    pub(in crate::delaunay) n: usize,
    /// The points of the net.
    pub(in crate::delaunay) net: usize,
}

impl NetLayout {
    const fn mesh(self) -> Layout {
        Layout { n: self.n + self.net, has_template: true }
    }

    pub(in crate::delaunay) const fn words(self) -> usize {
        words::<[f64; 2]>(self.n + self.net) + words::<Face>(2 * self.net) + self.mesh().words()
    }
}

pub(in crate::delaunay) struct Net<'a, 'i, T, P> {
    pub(in crate::delaunay) builder: Builder<'a, 'i, T, P>,
    /// The face for each symbol of a location trie. They go in the order of their sorted corners,
    /// which depends on the net alone.
    pub(in crate::delaunay) faces: &'a [Face],
}

impl<T: Coordinate> Net<'_, '_, T, Exact> {
    /// Triangulates `points` and keeps the mesh in `storage`. It is empty if they are collinear.
    pub(in crate::delaunay) fn build(
        layout: NetLayout,
        storage: &mut [u64],
        points: impl Iterator<Item = [T; 2]>,
        random: &mut Random,
    ) -> TemplateSize {
        let (mut carver, mut exact) = (Carver::new(storage), Exact);
        let (all, faces): (&mut [[T; 2]], &mut [Face]) =
            (carver.take(layout.mesh().n), carver.take(2 * layout.net));
        all[layout.n..].iter_mut().zip(points).for_each(|(slot, point)| *slot = point);
        let (mut builder, extras) = layout.mesh().carve(carver.rest(), &mut exact);
        builder.points = Arena::over(all);
        if builder.classic(
            (layout.n..all.len()).map(Vertex::new),
            Engine::Scalar,
            random,
            extras.scratch,
        ) == 0
        {
            return TemplateSize::default();
        }
        let faces = &mut faces[..builder.mesh.face_count()];
        faces.iter_mut().enumerate().for_each(|(at, face)| *face = Face::new(at));
        faces.sort_unstable_by_key(|&face| {
            let mut corners = builder.mesh.corners[face];
            corners.sort_unstable();
            corners
        });
        Template::save(extras.template, &mut builder.mesh, core::iter::empty())
    }
}

impl<'a, T: Coordinate, P: Predicates> Net<'a, 'a, T, P> {
    /// Restores a net that is not empty, with `points` beside it but not in it.
    pub(in crate::delaunay) fn with_instance(
        layout: NetLayout,
        storage: &'a mut [u64],
        size: TemplateSize,
        points: &[[T; 2]],
        predicates: &'a mut P,
    ) -> Self {
        let mut carver = Carver::new(storage);
        let (all, faces): (&mut [[T; 2]], &mut [Face]) =
            (carver.take(layout.mesh().n), carver.take(2 * layout.net));
        all[..layout.n].copy_from_slice(points);
        let (mut builder, extras) = layout.mesh().carve(carver.rest(), predicates);
        builder.points = Arena::over(all);
        Template { storage: extras.template, size }.restore(&mut builder.mesh, &mut builder.absent);
        builder.mesh.spoke.items_mut()[..layout.n].fill(HalfEdge::NONE);
        builder.suspects.clear();
        Self { faces: &faces[..builder.mesh.face_count()], builder }
    }
}

impl<T: Coordinate, P: Predicates> Net<'_, '_, T, P> {
    /// A forged symbol names the last face.
    pub(super) fn face(&self, symbol: usize) -> Face {
        self.faces[symbol.min(self.faces.len() - 1)]
    }
}
