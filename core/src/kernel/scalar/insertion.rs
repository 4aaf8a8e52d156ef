//! Repair one lane at a time. Where a branch costs no more than another instruction, as on a
//! microcontroller, nothing does it in fewer.
//!
//! Fetching a source, or finding its key, has to give the same each time. The loop walks a pointer,
//! because indices and their checks cost a Cortex-M4 a third more.
#![allow(unsafe_code)]

use core::cell::Cell;
use core::hint::black_box;

use super::opaque;
use crate::instrument::stats::{Outcome, Repair};
use crate::kernel::generic::lane::Lane;

/// The items that one turn of the loop takes. Unrolled, an item in its place costs a Cortex-M4 about 8
/// instructions and not 12. A desktop has better kernels, and unrolls it only to be tested.
const UNROLLED: usize =
    if cfg!(all(any(embedded, debug_assertions), not(for_size))) { 8 } else { 1 };

/// Insertion sort of the lanes that are there.
pub(in crate::kernel) fn repair<L: Lane>(lanes: &mut [L]) -> Repair {
    let lanes = Cell::from_mut(lanes).as_slice_of_cells();
    outlined(lanes, lanes, |lane| lane.get(), |lane| lane)
}

/// Insertion sort of lanes as they are fetched, which saves a pass. After a miss the lanes hold
/// nothing of use.
#[inline(always)]
pub(crate) fn gather<L: Lane, S>(
    lanes: &mut [L],
    sources: &[S],
    fetch: impl Fn(&S) -> L,
) -> Repair {
    outlined(Cell::from_mut(lanes).as_slice_of_cells(), sources, fetch, |lane| lane)
}

/// As [`gather`], for a caller that has little else to do.
#[inline(always)]
pub(crate) fn gather_inline<L: Lane, S>(
    lanes: &mut [L],
    sources: &[S],
    fetch: impl Fn(&S) -> L,
) -> Repair {
    insert_all(Cell::from_mut(lanes).as_slice_of_cells(), sources, fetch, |lane| lane)
}

/// Insertion sort of indices by their `code`s, and equal ones by themselves. Even after a miss, `order` holds each
/// index once.
#[inline(always)]
pub(crate) fn repair_order<L: Lane>(order: &mut [u32], code: impl Fn(u32) -> L) -> Repair {
    let order = Cell::from_mut(order).as_slice_of_cells();
    outlined(order, order, |index| index.get(), move |index| (code(index), index))
}

#[inline(never)]
fn outlined<I: Copy, S, K: Ord + Copy>(
    items: &[Cell<I>],
    sources: &[S],
    fetch: impl Fn(&S) -> I,
    key: impl Fn(I) -> K,
) -> Repair {
    insert_all(items, sources, fetch, key)
}

/// Tells the compiler to favour the other branch.
#[cold]
#[inline(always)]
fn seldom() {}

/// Whether items have moved about as often as a sort from scratch would compare them. The allowance grows with the
/// items that are `done`, so that a hopeless guess is given up early.
#[inline(always)]
fn is_spent(steps: usize, done: usize, len: usize) -> bool {
    steps - len > done * (len | 1).ilog2() as usize
}

#[inline(always)]
fn insert_all<I: Copy, S, K: Ord + Copy>(
    items: &[Cell<I>],
    sources: &[S],
    fetch: impl Fn(&S) -> I,
    key: impl Fn(I) -> K,
) -> Repair {
    let (len, first) = (items.len(), items.as_ptr());
    let (batches, rest) = sources[..len].as_chunks::<UNROLLED>();
    let Some(mut greatest) = sources.first().map(&fetch).map(&key) else {
        return Repair { outcome: Outcome::Certified, steps: 0 };
    };
    let (mut next, mut steps) = (first, 0);
    // A macro, since a closure would not be inlined so often.
    macro_rules! insert {
        ($source:expr, $offset:literal) => {{
            let mut last = fetch($source);
            let own = key(last);
            // SAFETY: each source has its own slot, `$offset` past `next`, and that is within `items`. The first
            // item is as great as `greatest`, so only a later one moves, and `hole` stays from `first` to its slot.
            unsafe {
                if own < greatest {
                    let (item, mut hole) = (last, opaque(next).add($offset).sub(1));
                    (last, steps) = ((*hole).get(), steps + 1);
                    if hole == first || key((*hole.sub(1)).get()) <= own {
                        (*hole).set(item);
                    } else {
                        seldom();
                        loop {
                            (*hole).set((*hole.sub(1)).get());
                            (hole, steps) = (opaque(hole.sub(1)), steps + 1);
                            if hole == first || key((*hole.sub(1)).get()) <= own {
                                break;
                            }
                        }
                        (*hole).set(item);
                        let done = || opaque(next).offset_from_unsigned(first) + $offset;
                        if steps > len && is_spent(steps, done(), black_box(len)) {
                            (*opaque(next).add($offset)).set(last);
                            return Repair { outcome: Outcome::Missed, steps };
                        }
                    }
                    greatest = key(last);
                } else {
                    greatest = own;
                }
                (*next.add($offset)).set(last);
            }
        }};
    }
    for batch in batches {
        insert!(&batch[0], 0);
        if UNROLLED > 1 {
            insert!(&batch[1 % UNROLLED], 1);
            insert!(&batch[2 % UNROLLED], 2);
            insert!(&batch[3 % UNROLLED], 3);
            insert!(&batch[4 % UNROLLED], 4);
            insert!(&batch[5 % UNROLLED], 5);
            insert!(&batch[6 % UNROLLED], 6);
            insert!(&batch[7 % UNROLLED], 7);
        }
        next = opaque(next.wrapping_add(UNROLLED));
    }
    for source in rest {
        insert!(source, 0);
        next = opaque(next.wrapping_add(1));
    }
    Repair { outcome: if steps == 0 { Outcome::Certified } else { Outcome::Repaired }, steps }
}
