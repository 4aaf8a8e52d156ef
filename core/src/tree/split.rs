//! The shape of a split tree: points parted again and again by lines along the axes.
//!
//! A tree is its leaves in preorder and, between each two, the depth of the node that parts them.
//! Where each node cuts is the caller's choice, so nothing here sees a coordinate.

use bytemuck::{Pod, Zeroable};

use crate::storage::{Carver, words};

/// How a node parts its points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cut {
    /// 0 for x, 1 for y.
    pub(crate) axis: usize,
    /// The points on the lower side: at least one, and not all.
    pub(crate) lower: usize,
}

impl Cut {
    pub(crate) fn from_symbol(symbol: usize) -> Self {
        Self { axis: symbol % 2, lower: symbol / 2 }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn symbol(self) -> u32 {
        (2 * self.lower + self.axis) as u32
    }
}

/// A node with two or more points.
#[derive(Clone, Copy)]
pub(crate) struct SplitNode<'a> {
    /// Its place among such nodes in preorder.
    pub(crate) number: usize,
    pub(crate) depth: u32,
    /// Its points by x, and by y.
    pub(crate) sorted: [&'a [u32]; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pending {
    start: u32,
    end: u32,
    number: u32,
    depth: u32,
}

pub(crate) struct SplitTree<'a> {
    /// The caller fills these with the points by x, and by y. Growing makes both the leaves.
    pub(crate) sorted: [&'a mut [u32]; 2],
    /// Each point's rank by x, and by y.
    pub(crate) ranks: [&'a mut [u32]; 2],
    /// For each leaf but the first, the depth of its nearest common ancestor with the one before.
    pub(crate) gaps: &'a mut [u32],
    /// One longer than the others.
    pub(crate) spare: &'a mut [u32],
    pending: &'a mut [Pending],
}

impl<'a> SplitTree<'a> {
    pub(crate) const fn words(points: usize) -> usize {
        6 * words::<u32>(points + 1) + words::<Pending>(points)
    }

    pub(crate) fn carve(carver: &mut Carver<'a>, points: usize) -> Self {
        Self {
            sorted: [carver.take(points), carver.take(points)],
            ranks: [carver.take(points), carver.take(points)],
            gaps: carver.take(points),
            spare: carver.take(points + 1),
            pending: carver.take(points),
        }
    }

    pub(crate) fn leaves(&self) -> &[u32] {
        self.sorted[0]
    }

    /// Asks `choose` for the cut of each node, in preorder. There is at least one point.
    pub(crate) fn grow(&mut self, mut choose: impl FnMut(SplitNode<'_>) -> Cut) {
        for (sorted, ranks) in self.sorted.iter().zip(&mut self.ranks) {
            sorted.iter().zip(0..).for_each(|(&point, rank)| ranks[point as usize] = rank);
        }
        self.pending[0] = Pending { start: 0, end: self.gaps.len() as u32, number: 0, depth: 0 };
        let mut waiting = 1;
        while waiting > 0 {
            waiting -= 1;
            let Pending { start, end, number, depth } = self.pending[waiting];
            let range = start as usize..end as usize;
            if range.len() < 2 {
                continue;
            }
            let sorted = [&self.sorted[0][range.clone()], &self.sorted[1][range.clone()]];
            let Cut { axis, lower } = choose(SplitNode { number: number as usize, depth, sorted });
            let (ranks, middle) = (&*self.ranks[axis], start + lower as u32);
            let first_upper = ranks[sorted[axis][lower] as usize];

            let (across, spare) =
                (&mut self.sorted[1 - axis][range.clone()], &mut self.spare[..range.len()]);
            spare.copy_from_slice(across);
            let mut ends = [0, lower];
            for &point in &*spare {
                let end = &mut ends[usize::from(ranks[point as usize] >= first_upper)];
                across[*end] = point;
                *end += 1;
            }
            self.gaps[middle as usize] = depth;
            self.pending[waiting] =
                Pending { start: middle, end, number: number + lower as u32, depth: depth + 1 };
            self.pending[waiting + 1] =
                Pending { start, end: middle, number: number + 1, depth: depth + 1 };
            waiting += 2;
        }
    }
}
