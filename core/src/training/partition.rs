//! Items joined into groups, as training finds that they move together.

use crate::Error;
use crate::memory::heap::{self, Alloc, Vec};
use crate::order::quick;

/// Union and find. A set's lowest item stands for it.
pub(crate) struct Partition<'h> {
    parents: Vec<'h, u32>,
}

impl<'h> Partition<'h> {
    pub(crate) fn singletons(n: usize, alloc: Alloc<'h>) -> Result<Self, Error> {
        Ok(Self { parents: heap::collect(0..n as u32, alloc)? })
    }

    pub(crate) fn leader(&mut self, mut item: u32) -> u32 {
        while self.parents[item as usize] != item {
            self.parents[item as usize] = self.parents[self.parents[item as usize] as usize];
            item = self.parents[item as usize];
        }
        item
    }

    /// For each item, how many its set has.
    pub(crate) fn sizes(&mut self) -> Result<Vec<'h, u32>, Error> {
        let (n, alloc) = (self.parents.len() as u32, *self.parents.allocator());
        let mut counts = heap::filled(0, n as usize, alloc)?;
        (0..n).for_each(|item| counts[self.leader(item) as usize] += 1);
        heap::collect((0..n).map(|item| counts[self.leader(item) as usize]), alloc)
    }

    pub(crate) fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }

    /// The groups of those items that are `grouped`, in the order of their leaders.
    pub(crate) fn finish(mut self, grouped: &dyn Fn(u32) -> bool) -> Result<Groups<'h>, Error> {
        let (alloc, n) = (*self.parents.allocator(), self.parents.len() as u32);
        for item in 0..n {
            self.parents[item as usize] = self.leader(item);
        }
        let leader = |item: u32| if grouped(item) { self.parents[item as usize] } else { u32::MAX };
        let mut members = heap::collect(0..n, alloc)?;
        quick::sort_by_key(&mut members, |&item| (leader(item), item));
        let mut sizes = Vec::new_in(alloc);
        for group in
            members.chunk_by(|&a, &b| leader(a) == leader(b)).filter(|group| grouped(group[0]))
        {
            heap::push(&mut sizes, group.len() as u32)?;
        }
        Ok(Groups { members, sizes })
    }
}

pub(crate) struct Groups<'h> {
    /// Group after group, each ascending, and then the items that are in none.
    pub(crate) members: Vec<'h, u32>,
    sizes: Vec<'h, u32>,
}

impl<'h> Groups<'h> {
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        let mut rest = &self.members[..];
        self.sizes.iter().map(move |&size| rest.split_off(..size as usize).unwrap_or(&[]))
    }

    /// For the direct join: the largest group first, and in the end one of all items whose groups
    /// have fewer than `fewest`. No item is left out. Up to `strays` of those join the group before.
    pub(crate) fn pooled(&self, fewest: usize, strays: usize) -> Result<Self, Error> {
        let (alloc, mut kept) = (self.alloc(), Vec::new_in(self.alloc()));
        self.iter()
            .filter(|group| group.len() >= fewest)
            .try_for_each(|group| heap::push(&mut kept, group))?;
        quick::sort_by_key(&mut kept, |group| (core::cmp::Reverse(group.len()), group[0]));
        let mut sizes = heap::collect(kept.iter().map(|group| group.len() as u32), alloc)?;
        let (mut members, mut is_kept) =
            (Vec::new_in(alloc), heap::filled(false, self.members.len(), alloc)?);
        heap::reserve(&mut members, self.members.len())?;
        members.extend(kept.iter().copied().flatten());
        members.iter().for_each(|&item: &u32| is_kept[item as usize] = true);
        match (is_kept.len() - members.len(), sizes.last_mut()) {
            (0, _) => {}
            (pooled, Some(last)) if pooled <= strays => *last += pooled as u32,
            (pooled, _) => heap::push(&mut sizes, pooled as u32)?,
        }
        members.extend((0..is_kept.len() as u32).filter(|&item| !is_kept[item as usize]));
        if sizes.len() == 1 {
            members.iter_mut().zip(0..).for_each(|(member, item)| *member = item);
        }
        Ok(Self { members, sizes })
    }

    /// How many items are in groups of `fewest` or more.
    pub(crate) fn grouped(&self, fewest: usize) -> usize {
        self.iter().map(<[u32]>::len).filter(|&len| len >= fewest).sum()
    }

    pub(crate) fn alloc(&self) -> Alloc<'h> {
        *self.members.allocator()
    }

    pub(crate) fn largest(&self) -> usize {
        self.sizes.iter().max().map_or(0, |&size| size as usize)
    }
}
