//! The mesh that `template` predicts, kept so that each instance's changes can be undone.
//!
//! A model stores only positions. The workspace triangulates them when it is set up, so no model
//! can hand it a mesh that is not one.

use super::builder::{Absent, Stack};
use super::topology::{Census, Face, HalfEdge, Topology, Triangle};
use crate::arena::Id;

/// The faces, and behind them the points that they leave out: each frees two faces' room.
pub(super) struct Template<'a> {
    pub(super) storage: &'a mut [Triangle],
    pub(super) size: TemplateSize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TemplateSize {
    census: Census,
    absent: usize,
}

impl TemplateSize {
    /// Whether there is no template, for lack of three positions that span a triangle.
    pub(super) fn is_empty(self) -> bool {
        self.census.pillows == 0
    }
}

impl<'a> Template<'a> {
    /// Remembers `mesh`, from which no vertex has been removed, and the points that it lacks.
    pub(super) fn save(
        storage: &'a mut [Triangle],
        mesh: &mut Topology<'_>,
        absent: impl Iterator<Item = Absent>,
    ) -> TemplateSize {
        let (faces, rest) = storage.split_at_mut(mesh.face_count());
        faces
            .iter_mut()
            .enumerate()
            .for_each(|(face, saved)| *saved = mesh.triangle(Face::new(face)));
        let mut saved = Stack::over(bytemuck::cast_slice_mut(rest));
        absent.for_each(|point| saved.push(point));
        mesh.changed.clear();
        TemplateSize { census: mesh.census, absent: saved.len }
    }

    /// Rewrites the faces that changed, and lists the points to insert.
    #[inline(always)]
    pub(super) fn restore(&self, mesh: &mut Topology<'_>, absent: &mut Stack<'_, Absent>) {
        mesh.census = self.size.census;
        let (faces, rest) = self.storage.split_at(mesh.face_count());
        let mut changed = core::mem::take(&mut mesh.changed);
        changed.drain(|face| {
            if let Some(&triangle) = faces.get(face.index()) {
                mesh.write_face(face, triangle);
            }
        });
        mesh.changed = changed;
        absent.len = 0;
        for &point in &bytemuck::cast_slice::<_, Absent>(rest)[..self.size.absent] {
            mesh.spoke[point.vertex] = HalfEdge::NONE;
            absent.push(point);
        }
    }
}
