//! Certifies a predicted mesh against an instance, and repairs what is wrong.

use super::builder::{Builder, GaveUp, Stack, Worklist};
use super::presence::Presence;
use super::topology::{Edge, Face};
use crate::arena::{BitSet, Id};
use crate::compare::{Coordinate, Predicates};
use crate::kernel::{Engine, FILTER_LIMIT, TANGLED};
use crate::stats::Outcome;

/// Repair may spend a little less than `classic` would.
const STEPS_A_POINT: usize = 14;

/// Inserting an absent point is no sign of a bad prediction.
const STEPS_AN_INSERTION: usize = 32;

/// Copies `points` as the filter wants them, unless one is too large for it or is not finite.
#[inline(always)]
pub(super) fn widen<'s, T: Coordinate>(
    engine: Engine,
    points: &[[T; 2]],
    present: Presence<'_>,
    scratch: &'s mut [u64],
) -> Option<&'s [[f64; 2]]> {
    let wide: &mut [f64] = bytemuck::cast_slice_mut(&mut scratch[..2 * points.len() + 2]);
    let mut in_range = engine.run(
        #[inline(always)]
        || {
            let mut in_range = true;
            for (wide, &value) in wide.iter_mut().zip(points.as_flattened()) {
                *wide = value.into();
                in_range &= wide.abs() <= FILTER_LIMIT;
            }
            in_range
        },
    );
    if !in_range && !present.is_all() {
        present.missing().for_each(|vertex| wide[2 * vertex.index()..][..2].fill(0.0));
        in_range = wide[..2 * points.len()].iter().all(|value| value.abs() <= FILTER_LIMIT);
    }
    wide[2 * points.len()..].fill(f64::NAN);
    in_range.then_some(bytemuck::cast_slice(wide))
}

/// Where the faces and edges in doubt come from.
#[derive(Clone, Copy)]
pub(super) enum Doubts {
    /// The filter has written this many to the suspects' slots.
    Filtered(usize),
    /// Nothing has been cleared.
    Everything,
}

impl<T: Coordinate, P: Predicates> Builder<'_, '_, T, P> {
    /// Runs the kernel's filter over the mesh. A vector kernel needs the `points` from [`widen`].
    #[inline(always)]
    pub(super) fn filter(&mut self, engine: Engine, points: Option<&[[f64; 2]]>) -> Doubts {
        let slots = bytemuck::cast_slice_mut(self.suspects.stack.slots);
        let listed = match engine {
            Engine::Scalar if !P::OBSERVED => {
                T::scalar_filter(self.mesh.edges(), self.points.items(), slots)
            }
            _ => points.and_then(|points| engine.filter(self.mesh.edges(), points, slots)),
        };
        listed.map_or(Doubts::Everything, Doubts::Filtered)
    }

    /// Makes the mesh the Delaunay triangulation of its vertices and those in `absent`.
    pub(super) fn repair(
        &mut self,
        doubts: Doubts,
        scratch: &mut [u64],
    ) -> Result<Outcome, GaveUp> {
        let mut changed = false;
        if matches!(doubts, Doubts::Filtered(0)) {
            self.allow_repair(0);
        } else {
            let faces = self.mesh.face_count();
            let (slots, bits) = bytemuck::cast_slice_mut::<_, u32>(scratch).split_at_mut(faces + 1);
            let listed = BitSet::over(&mut bits[..BitSet::<Face>::words_for(faces)]);
            let mut doubtful =
                Worklist { stack: Stack::over(bytemuck::cast_slice_mut(slots)), listed };
            doubtful.clear();
            match doubts {
                Doubts::Filtered(count) => self.adopt_filtered(count, &mut doubtful)?,
                Doubts::Everything => self.doubt_everything(&mut doubtful)?,
            }
            self.allow_repair(self.suspects.stack.len);
            changed |= self.untangle(&mut doubtful)?;
        }
        changed |= self.make_convex()?;
        changed |= self.legalize()?;
        if self.absent.len > 0 {
            self.insert_absent()?;
            self.settle_duplicates()?;
        }
        Ok(if changed { Outcome::Repaired } else { Outcome::Certified })
    }

    fn allow_repair(&mut self, suspects: usize) {
        self.allow(
            suspects
                + STEPS_A_POINT * (self.mesh.census.vertices + 8)
                + STEPS_AN_INSERTION * self.absent.len,
        );
    }

    fn adopt_filtered(
        &mut self,
        count: usize,
        doubtful: &mut Worklist<'_, Face>,
    ) -> Result<(), GaveUp> {
        let mut tangled = 0;
        for at in 0..count {
            let listed = self.suspects.stack.slots[at].0;
            let edge = Edge(listed & !TANGLED);
            self.suspects.push(edge);
            if listed & TANGLED != 0 {
                tangled += 1;
                doubtful.push(self.mesh[edge.half()].face);
                doubtful.push(self.mesh[edge.half().twin()].face);
            }
        }
        // An overturned face has three edges.
        self.check_tangle(tangled / 3)
    }

    fn doubt_everything(&mut self, doubtful: &mut Worklist<'_, Face>) -> Result<(), GaveUp> {
        for face in (0..self.mesh.face_count()).map(Face::new) {
            if !self.is_upright(self.mesh.corners[face]) {
                doubtful.push(face);
            }
        }
        (0..self.mesh.edges().len()).for_each(|edge| self.suspects.push(Edge::new(edge)));
        self.check_tangle(doubtful.stack.len)
    }

    /// Gives up at once on a mesh with so many overturned faces that repair would run out anyway.
    fn check_tangle(&self, overturned: usize) -> Result<(), GaveUp> {
        if overturned <= self.mesh.face_count() / 8 + 4 { Ok(()) } else { Err(GaveUp) }
    }
}
