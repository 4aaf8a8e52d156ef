//! `classic` in batches, for processors that pay dearly for a mispredicted branch.
//!
//! One point's walk is a chain of tests on which branches wait. Here many walks take a step each, and the results only
//! move points between lists. Each point then splits its face, and [flips](super::flips) do the rest. What floating
//! point cannot settle is left to the exact insertion.

use core::hint::select_unpredictable;

use super::builder::{Absent, Builder};
use super::flips::{Flips, Widened};
use super::slots::Scratch;
use super::topology::{HalfEdge, Topology, Vertex};
use super::work::{GaveUp, Mode};
use super::{hilbert, repair};
use crate::compare::Coordinate;
use crate::memory::arena::Id;

const BATCH: usize = 64;

/// The sparsest rounds have so few points that they would be in each other's way.
const FEWEST_IN_A_ROUND: usize = 8;

/// An orientation's error, as a share of the three squared offsets, and what covers underflow. They are twice what
/// [the filter](crate::kernel::Engine::filter) allows, whose offsets are from a corner.
const ORIENTATION_ERROR: f64 = 4.0 * f64::EPSILON;
const UNDERFLOW_GUARD: f64 = 1e-140;

/// A point on its way, and a side of the face that it has reached.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Walker {
    vertex: Vertex,
    half: HalfEdge,
}

struct List {
    walkers: [Walker; BATCH],
    len: usize,
}

impl List {
    const EMPTY: Self =
        Self { walkers: [Walker { vertex: Vertex(0), half: HalfEdge(0) }; BATCH], len: 0 };

    #[inline(always)]
    fn push(&mut self, walker: Walker) {
        self.walkers[self.len] = walker;
        self.len += 1;
    }

    #[inline(always)]
    fn take(&mut self) -> &[Walker] {
        &self.walkers[..core::mem::take(&mut self.len)]
    }
}

/// One batch of points.
struct Walkers {
    walking: List,
    /// Strictly inside their faces.
    home: List,
    /// Beyond the hull, or too near an edge to tell.
    unsure: List,
}

impl Walkers {
    /// Moves each walker across a side that has its point beyond it, or to another list.
    #[inline(never)]
    fn step(&mut self, mesh: &Topology<'_>, points: &[[f64; 2]]) {
        let (mut walking, mut home) = (0, self.home.len);
        for at in 0..self.walking.len.min(BATCH) {
            let walker @ Walker { vertex, half } = self.walking.walkers[at];
            let (link, next, [x, y]) = (mesh[half], mesh[mesh[half].next], points[vertex.index()]);
            let offset =
                |corner: Vertex| [points[corner.index()][0] - x, points[corner.index()][1] - y];
            let (a, b, c) = (offset(link.origin), offset(next.origin), offset(link.apex));
            let squares = |axis: usize| a[axis] * a[axis] + b[axis] * b[axis] + c[axis] * c[axis];
            // In a face with the ghost it is NaN, and every test fails.
            let bound = (squares(0) + squares(1) + UNDERFLOW_GUARD) * ORIENTATION_ERROR;
            let cross = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
            let (first, second, third) = (cross(a, b), cross(b, c), cross(c, a));
            let later = if second < third { second } else { third };
            let least = if first < later { first } else { later };
            if least.abs() > bound {
                let side = select_unpredictable(second < third, link.next, next.next);
                let side = select_unpredictable(first < later, half, side);
                self.walking.walkers[walking % BATCH] = Walker { vertex, half: side.twin() };
                self.home.walkers[home % BATCH] = walker;
                let moves = usize::from(least.is_sign_negative());
                (walking, home) = (walking + moves, home + 1 - moves);
            } else {
                self.unsure.push(walker);
            }
        }
        (self.walking.len, self.home.len) = (walking, home);
    }

    /// Each point at home splits its face, or walks on if another has done that.
    #[inline(never)]
    fn settle(&mut self, mesh: &mut Topology<'_>, flips: &mut Flips) {
        let (mut first, mut walking) = (0, self.walking.len);
        for at in 0..core::mem::take(&mut self.home.len).min(BATCH) {
            // The face is claimed by blanking what its split will write anew.
            let walker = self.home.walkers[at];
            let face = mesh[walker.half].face;
            let is_late =
                core::mem::replace(&mut mesh.first_side[face], HalfEdge::NONE) == HalfEdge::NONE;
            (self.home.walkers[first % BATCH], self.walking.walkers[walking % BATCH]) =
                (walker, walker);
            (first, walking) = (first + usize::from(!is_late), walking + usize::from(is_late));
        }
        self.walking.len = walking;
        for walker in &self.home.walkers[..first] {
            let has_room = flips.suspect(mesh.split(walker.half, walker.vertex));
            assert!(has_room, "the list was empty, and holds the sides of a batch");
        }
    }
}

impl<T: Coordinate> Builder<'_, '_, T> {
    /// As [`classic`](Self::classic), or `None` if the points need its care.
    #[inline(never)]
    pub(super) fn classic_in_batches(
        &mut self,
        vertices: impl Iterator<Item = Vertex>,
        mode: Mode,
        scratch: &mut Scratch<'_>,
    ) -> Option<usize> {
        // The curve makes way for the widened points. The hull is listed only at the end.
        let (lanes, room) =
            (self.along_curve(vertices, mode, scratch), core::mem::take(&mut self.hull.slots));
        let distinct = self.set_twins_aside(lanes, room);
        let (curve, twins) = (&room[..distinct], lanes.len() - distinct);
        let points = repair::widen(mode.engine, self.points.into_inner(), self.present, scratch);
        let inserted = points
            .map(|points| self.insert_in_batches(curve, Widened { engine: mode.engine, points }));
        self.hull.slots = room;
        inserted?
            .and_then(|()| self.take_twins_back(twins))
            .and_then(|()| self.settle_duplicates())
            .ok()?;
        Some(self.finish())
    }

    /// Lists the curve's vertices, and returns how many. A *twin* equals the point before it there, and has a higher
    /// index. It goes to the end of the slots of `absent`, which spares its walk.
    #[inline(always)]
    fn set_twins_aside(&mut self, lanes: &[i64], curve: &mut [Vertex]) -> usize {
        let (mut count, mut last) = (0, -1);
        for (at, &lane) in lanes.iter().enumerate() {
            let vertex = hilbert::vertex(lane);
            if hilbert::share_a_cell(last, lane)
                && self.sweep_order(curve[count - 1], vertex).is_eq()
            {
                let slot = self.absent.slots.len() - 1 - (at - count);
                self.absent.slots[slot] = Absent { vertex, near: curve[count - 1] };
            } else {
                (curve[count], count, last) = (vertex, count + 1, lane);
            }
        }
        count
    }

    #[inline(always)]
    fn take_twins_back(&mut self, twins: usize) -> Result<(), GaveUp> {
        let mut last = self.any_vertex();
        for slot in self.absent.slots.len() - twins..self.absent.slots.len() {
            let twin = self.absent.slots[slot];
            if self.mesh.contains(twin.near) {
                self.absent.push(twin);
            } else {
                last = self.insert_or_report(twin, last)?;
            }
        }
        Ok(())
    }

    /// A side of a real face around a vertex.
    #[inline(always)]
    fn real_face_at(&self, vertex: Vertex) -> HalfEdge {
        let (spoke, ghost) = (self.mesh.spoke[vertex], self.mesh.ghost());
        match [self.mesh[spoke].apex, self.mesh.target(spoke)].map(|corner| corner == ghost) {
            [false, false] => spoke,
            [true, _] => spoke.twin(),
            [_, true] => self.mesh.sides(spoke)[2].twin(),
        }
    }

    #[inline(always)]
    fn insert_in_batches(&mut self, curve: &[Vertex], wide: Widened<'_>) -> Result<(), GaveUp> {
        let mut stride = (curve.len() / FEWEST_IN_A_ROUND + 2).next_power_of_two() / 2;
        let sparsest = curve.iter().copied().step_by(stride);
        self.seed(sparsest.clone()).ok_or(GaveUp)?;
        self.allow_rounds(curve.len());
        self.insert_all(sparsest.map(|vertex| Absent { vertex, near: vertex }), 0)?;

        let mut walkers = Walkers { walking: List::EMPTY, home: List::EMPTY, unsure: List::EMPTY };
        let (mut flips, mut start) = (Flips::new(), self.any_vertex());
        // Each round puts a point between every two along the curve.
        while stride > 1 {
            let mut place = stride / 2;
            while place < curve.len() || (walkers.walking.len > 0 && stride == 2) {
                while place < curve.len() && walkers.walking.len < BATCH {
                    let near = curve[place - stride / 2];
                    start =
                        select_unpredictable(self.mesh.spoke[near] == HalfEdge::NONE, start, near);
                    walkers
                        .walking
                        .push(Walker { vertex: curve[place], half: self.real_face_at(start) });
                    place += stride;
                }
                while walkers.walking.len > 0 {
                    self.work.charge_batched(walkers.walking.len);
                    self.work.check()?;
                    walkers.step(&self.mesh, wide.points);
                }
                walkers.settle(&mut self.mesh, &mut flips);
                self.legalize_in_batches(wide, &mut flips)?;
                for &Walker { vertex, half } in walkers.unsure.take() {
                    let near = self.mesh[half].origin.min(self.mesh.target(half));
                    self.insert_or_report(Absent { vertex, near }, near)?;
                }
            }
            stride /= 2;
        }
        Ok(())
    }
}
