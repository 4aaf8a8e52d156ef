//! The shape of a split tree: points parted again and again by lines along the axes.
//!
//! A tree is its leaves in preorder and, between each two, the depth of the node that parts them.
//! Where each node cuts is the caller's choice, so nothing here sees a coordinate.

use bytemuck::{Pod, Zeroable};

use crate::memory::arena::{Arena, Id, id};
use crate::memory::carve::Carve;
use crate::memory::stack::Stack;

id! {
    /// A point, by its place in its group.
    Member
}
id! {
    /// A leaf of a split tree, by its place in preorder.
    LeafId
}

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
    pub(crate) sorted: [&'a [Member]; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pending {
    start: u32,
    end: u32,
    number: u32,
    depth: u32,
}

type SortAlong<'a> = dyn FnMut(usize, &mut [u32], &mut [u32]) + 'a;

pub(crate) struct SplitTree<'a> {
    /// The points by x, and by y. Growing makes both the leaves.
    sorted: [Arena<LeafId, &'a mut [Member]>; 2],
    /// Each point's rank by x, and by y.
    ranks: [Arena<Member, &'a mut [u32]>; 2],
    /// For each leaf but the first, the depth of its nearest common ancestor with the one before.
    gaps: Arena<LeafId, &'a mut [u32]>,
    /// One longer than the others.
    spare: &'a mut [u32],
    pending: Stack<'a, Pending>,
}

impl<'a> SplitTree<'a> {
    pub(crate) fn carve(carver: &mut impl Carve<'a>, points: usize) -> Self {
        Self {
            sorted: [(); 2].map(|()| Arena::over(carver.take(points))),
            ranks: [(); 2].map(|()| Arena::over(carver.take(points))),
            gaps: Arena::over(carver.take(points)),
            spare: carver.take(points + 1),
            pending: Stack::over(carver.take(points)),
        }
    }

    pub(crate) fn leaves(&self) -> Arena<LeafId, &[Member]> {
        Arena::over(self.sorted[0].items())
    }

    pub(crate) fn gaps(&self) -> Arena<LeafId, &[u32]> {
        Arena::over(self.gaps.items())
    }

    pub(crate) fn rank(&self, axis: usize, point: Member) -> u32 {
        self.ranks[axis][point]
    }

    /// Starts a tree: `sort(axis, order, spare)` fills `order` with the points along each axis in
    /// turn. `spare` is one longer.
    pub(crate) fn sort(&mut self, sort: &mut SortAlong<'_>) {
        for (axis, (sorted, ranks)) in self.sorted.iter_mut().zip(&mut self.ranks).enumerate() {
            sort(axis, bytemuck::cast_slice_mut(sorted.items_mut()), self.spare);
            sorted.items().iter().zip(0..).for_each(|(&point, rank)| ranks[point] = rank);
        }
    }

    /// Asks `choose` for the cut of each node, in preorder. There is at least one point.
    pub(crate) fn grow(&mut self, choose: &mut dyn FnMut(SplitNode<'_>) -> Cut) {
        let end = self.gaps.items().len() as u32;
        self.pending.len = 0;
        self.pending.push(Pending { start: 0, end, number: 0, depth: 0 });
        while let Some(Pending { start, end, number, depth }) = self.pending.pop() {
            let range = start as usize..end as usize;
            if range.len() < 2 {
                continue;
            }
            let sorted = self.sorted.each_ref().map(|sorted| &sorted.items()[range.clone()]);
            let Cut { axis, lower } = choose(SplitNode { number: number as usize, depth, sorted });
            let (ranks, middle) = (&self.ranks[axis], start + lower as u32);
            let first_upper = ranks[sorted[axis][lower]];

            let across = &mut self.sorted[1 - axis].items_mut()[range.clone()];
            let spare: &mut [Member] = bytemuck::cast_slice_mut(&mut self.spare[..range.len()]);
            spare.copy_from_slice(across);
            let mut ends = [0, lower];
            for &point in &*spare {
                let end = &mut ends[usize::from(ranks[point] >= first_upper)];
                across[*end] = point;
                *end += 1;
            }
            self.gaps[LeafId::new(middle as usize)] = depth;
            let depth = depth + 1;
            self.pending.push(Pending { start: middle, end, number: number + lower as u32, depth });
            self.pending.push(Pending { start, end: middle, number: number + 1, depth });
        }
    }
}
