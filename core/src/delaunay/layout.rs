//! Where each buffer lies in a workspace's storage.

use super::builder::{Absent, Builder, Stack, Worklist};
use super::presence::Presence;
use super::topology::{Census, Edge, Face, HalfEdge, Link, Topology, Triangle, Vertex};
use crate::arena::{Arena, BitSet};
use crate::kernel::PADDING;
use crate::storage::{Carver, words};

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) n: usize,
    pub(super) has_template: bool,
}

/// The buffers that a [`Builder`] does not hold.
pub(super) struct Extras<'a> {
    pub(super) template: &'a mut [Triangle],
    /// In turn: points for the filter, faces in doubt, lanes of the curve, and Voronoi cells.
    pub(super) scratch: &'a mut [u64],
}

impl Layout {
    const fn faces(self) -> usize {
        2 * self.n
    }

    const fn edges(self) -> usize {
        3 * self.n
    }

    const fn template(self) -> usize {
        if self.has_template { self.faces() } else { 0 }
    }

    const fn scratch(self) -> usize {
        self.n + if self.n + 2 > PADDING { self.n + 2 } else { PADDING }
    }

    pub(super) const fn words(self) -> usize {
        words::<Link>(2 * self.edges())
            + words::<[Vertex; 3]>(self.faces())
            + words::<HalfEdge>(self.faces())
            + words::<HalfEdge>(self.n + 1)
            + words::<u32>(BitSet::<Face>::words_for(self.faces()))
            + words::<Edge>(self.edges())
            + words::<u32>(BitSet::<Edge>::words_for(self.edges()))
            + words::<Absent>(self.n)
            + words::<Vertex>(self.n)
            + words::<Triangle>(self.template())
            + self.scratch()
    }

    /// Cuts the storage up. The builder has no points yet, and takes the mesh to be empty.
    #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
    pub(super) fn carve<'a, 'i, T, P>(
        self,
        storage: &'a mut [u64],
        predicates: &'i mut P,
    ) -> (Builder<'a, 'i, T, P>, Extras<'a>) {
        let mut carver = Carver::new(storage);
        let builder = Builder {
            mesh: Topology {
                links: Arena::over(carver.take(2 * self.edges())),
                corners: Arena::over(carver.take(self.faces())),
                first_side: Arena::over(carver.take(self.faces())),
                spoke: Arena::over(carver.take(self.n + 1)),
                changed: BitSet::over(carver.take(BitSet::<Face>::words_for(self.faces()))),
                census: Census::default(),
            },
            points: Arena::over(&[]),
            present: Presence::ALL,
            predicates,
            suspects: Worklist {
                stack: Stack::over(carver.take(self.edges())),
                listed: BitSet::over(carver.take(BitSet::<Edge>::words_for(self.edges()))),
            },
            absent: Stack::over(carver.take(self.n)),
            hull: Stack::over(carver.take(self.n)),
            steps: 0,
            step_limit: 0,
        };
        (
            builder,
            Extras { template: carver.take(self.template()), scratch: carver.take(self.scratch()) },
        )
    }
}
