//! What the leaves of tries hold: a group's order, and its intervals.

use bytemuck::{Pod, Zeroable};

use super::{StoredOrder, Word};
use crate::tree::Symbols;

/// The largest group whose order takes a byte a member.
const MOST_IN_BYTES: usize = 256;

/// An order of a group's members.
#[derive(Clone, Copy)]
pub(crate) enum LeafOrder<'a> {
    Bytes(&'a [u8]),
    Long(StoredOrder<'a>),
}

impl<'a> LeafOrder<'a> {
    #[inline(always)]
    pub(super) const fn size(members: usize) -> usize {
        if members <= MOST_IN_BYTES { members } else { StoredOrder::size(members) }
    }

    /// The order that `bytes` start with.
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], members: usize) -> Self {
        let bytes = &bytes[..Self::size(members)];
        if members <= MOST_IN_BYTES {
            Self::Bytes(bytes)
        } else {
            Self::Long(StoredOrder::new(bytes, members))
        }
    }

    /// The member that has this rank.
    #[inline(always)]
    pub(crate) fn get(self, rank: usize) -> usize {
        match self {
            Self::Bytes(bytes) => bytes[rank].into(),
            Self::Long(order) => order.get(rank),
        }
    }

    /// Writes the items that the `members` are, in order.
    #[inline(always)]
    pub(crate) fn items_to(self, members: &[Word], order: &mut [u32]) {
        match self {
            Self::Bytes(bytes) => {
                for (item, &member) in order.iter_mut().zip(bytes) {
                    *item = members[usize::from(member)].get();
                }
            }
            Self::Long(long) => {
                long.copy_to(order);
                order.iter_mut().for_each(|item| *item = members[*item as usize].get());
            }
        }
    }

    /// Writes `order` at the start of `bytes`, and returns the rest.
    #[cfg(feature = "alloc")]
    pub(crate) fn write<'b>(order: &[u32], bytes: &'b mut [u8]) -> &'b mut [u8] {
        let (own, rest) = bytes.split_at_mut(Self::size(order.len()));
        if order.len() <= MOST_IN_BYTES {
            own.iter_mut().zip(order).for_each(|(byte, &member)| *byte = member as u8);
        } else {
            StoredOrder::write(&mut order.iter().copied(), order.len(), own);
        }
        rest
    }
}

/// Where a group's members and one of its leaves' orders lie in a model.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LeafRef {
    first_member: u32,
    members: u32,
    order: u32,
}

/// All members and all orders, for a sorter that takes its groups in another order than the model's.
#[derive(Clone, Copy)]
pub(crate) struct Leaves<'a> {
    pub(super) members: &'a [Word],
    pub(super) orders: &'a [u8],
}

impl<'a> Leaves<'a> {
    /// `members` and `order` are parts of this model.
    #[inline(always)]
    pub(crate) fn refer(self, members: &[Word], order: &[u8]) -> LeafRef {
        let first_member =
            (members.as_ptr().addr() - self.members.as_ptr().addr()) / size_of::<Word>();
        let order = order.as_ptr().addr() - self.orders.as_ptr().addr();
        LeafRef {
            first_member: first_member as u32,
            members: members.len() as u32,
            order: order as u32,
        }
    }

    #[inline(always)]
    pub(crate) fn get(self, leaf: LeafRef) -> (&'a [Word], LeafOrder<'a>) {
        let members = &self.members[leaf.first_member as usize..][..leaf.members as usize];
        (members, LeafOrder::new(&self.orders[leaf.order as usize..], members.len()))
    }
}

/// Writes the order of a string of format 1, the paper's π. Each member names the greatest of the
/// earlier ones that it follows, counted from 1, or 0. `links` is longer than `order`. A label that
/// points ahead counts as the member just before, so any string gives a permutation.
pub(super) fn read_predecessors(labels: Symbols<'_>, links: &mut [u32], order: &mut [u32]) {
    links[0] = 0;
    for member in 0..order.len() {
        let before = labels.get(member).min(member);
        links[member + 1] = core::mem::replace(&mut links[before], member as u32 + 1);
    }
    let mut next = links[0];
    for member in order {
        (*member, next) = (next - 1, links[next as usize]);
    }
}

// A group's intervals ascend, so they are stored as their steps, in Rice's code: the high part of
// each in unary, and then its low bits. The steps sum to at most `pivots`, which bounds the size.

#[inline(always)]
fn low_bits(members: usize, pivots: usize) -> usize {
    (pivots / members).max(1).ilog2() as usize
}

#[inline(always)]
pub(super) fn intervals_size(members: usize, pivots: usize) -> usize {
    let low = low_bits(members, pivots);
    if pivots == 0 { 0 } else { (members * (low + 1) + (pivots >> low)).div_ceil(8) }
}

/// Any bytes give intervals that ascend and are at most `pivots`.
pub(super) fn read_intervals(bytes: &[u8], pivots: usize, intervals: &mut [u32]) {
    let (low, mut bytes) = (low_bits(intervals.len(), pivots) as u32, bytes.iter());
    let (mut window, mut held, mut interval) = (0u64, 0, 0u32);
    for slot in intervals {
        loop {
            while held <= 56 {
                (window, held) =
                    (window | u64::from(*bytes.next().unwrap_or(&0)) << held, held + 8);
            }
            // At most 24 low bits follow, so both parts are in the window.
            let ones = (window as u32).trailing_ones();
            interval = interval.saturating_add(ones << low);
            (window, held) = (window >> ones, held - ones);
            if ones < u32::BITS {
                break;
            }
        }
        interval = interval.saturating_add((window >> 1) as u32 & ((1 << low) - 1));
        (window, held) = (window >> (low + 1), held - low - 1);
        *slot = interval.min(pivots as u32);
    }
}

/// `intervals` ascend and are at most `pivots`, and `bytes` are zero.
#[cfg(feature = "alloc")]
pub(crate) fn write_intervals(intervals: &[u32], pivots: usize, bytes: &mut [u8]) {
    let (low, mut at, mut previous) = (low_bits(intervals.len(), pivots), 0, 0);
    for &interval in intervals {
        let step = interval - core::mem::replace(&mut previous, interval);
        let bits =
            (0..step >> low).map(|_| 1).chain([0]).chain((0..low).map(|bit| step >> bit & 1));
        for bit in bits {
            if bit == 1 {
                bytes[at / 8] |= 1 << (at % 8);
            }
            at += 1;
        }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;
    use crate::base::random::Random;

    #[test]
    fn intervals_come_back_and_any_bytes_give_some() {
        let mut random = Random::default();
        for round in 0..600 {
            let (members, pivots) = (1 + round % 70, random.below(1 << (round % 25)));
            let least = [0, pivots][usize::from(round % 7 == 0)];
            let mut intervals: Vec<u32> =
                (0..members).map(|_| random.below(pivots + 1).max(least) as u32).collect();
            intervals.sort_unstable();
            let (mut bytes, mut read) =
                (vec![0; intervals_size(members, pivots)], vec![9; members]);
            write_intervals(&intervals, pivots, &mut bytes);
            read_intervals(&bytes, pivots, &mut read);
            assert_eq!(read, intervals);

            bytes.fill_with(|| random.next() as u8 | [0, u8::MAX][round % 2]);
            read_intervals(&bytes, pivots, &mut read);
            assert!(read.is_sorted() && read[members - 1] as usize <= pivots);
        }
    }

    #[test]
    fn orders_of_every_width_come_back() {
        for len in [1, 256, 257, 65_536, 65_537] {
            let mut order: Vec<u32> = (0..len).collect();
            Random::default().shuffle(&mut order);
            let mut bytes = vec![0; LeafOrder::size(order.len())];
            assert!(LeafOrder::write(&order, &mut bytes).is_empty());
            let (stored, mut items) = (LeafOrder::new(&bytes, order.len()), order.clone());
            stored.items_to(&(7..len + 7).map(Word::new).collect::<Vec<_>>(), &mut items);
            assert!((0..order.len()).all(
                |rank| stored.get(rank) as u32 == order[rank] && items[rank] == order[rank] + 7
            ));
        }
    }

    #[test]
    fn predecessors_give_the_order_that_the_paper_defines_them_by() {
        let mut random = Random::default();
        for len in (0..200).map(|round| round % 30) {
            let mut order: Vec<u32> = (0..len).collect();
            random.shuffle(&mut order);
            let label = |member: u32| {
                let before = order.iter().take_while(|&&other| other != member);
                before.filter(|&&other| other < member).last().map_or(0, |other| other + 1)
            };
            let bytes: Vec<u8> = (0..len).flat_map(|member| label(member).to_le_bytes()).collect();
            let mut read = vec![9; order.len()];
            read_predecessors(Symbols::new(&bytes, 4), &mut [9; 31], &mut read);
            assert_eq!(read, order);
        }
    }
}
