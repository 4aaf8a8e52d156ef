//! Sorts many short windows of lanes at once.
//!
//! As many windows as a register has lanes are transposed, so that each register holds one place of
//! all of them. Batcher's networks then need no shuffle, and do no comparison twice.

use super::vector::{Pair, Vector, compare};

/// A register whose squares can be transposed.
pub(in crate::kernel) trait Square: Vector {
    /// Exchanges the rows and columns of the first `LANES` registers.
    fn transpose(rows: &mut [Self]);

    /// Sorts each lane across the first 8 rows.
    #[inline(always)]
    fn sort_8(rows: &mut [Self]) {
        sort_8(rows);
    }

    /// Merges two sorted runs of 8 rows, which lie `STRIDE` apart.
    #[inline(always)]
    fn merge_16<const STRIDE: usize>(rows: &mut [Self]) {
        merge_16(rows, STRIDE);
    }
}

/// Sorts each of the windows of `W` lanes that make up `lanes`. `W` is 16 or 32, and there are at
/// least `V::LANES` windows. With `MERGE`, each window's two halves are sorted already.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn sort<V: Square, const W: usize, const MERGE: bool>(
    isa: V::Isa,
    lanes: &mut [V::Lane],
) {
    let size = W * V::LANES;
    let last = lanes.len() - size;
    for start in (0..lanes.len()).step_by(size) {
        // The last tile steps back over windows that are done, which changes nothing in them.
        let tile = &mut lanes[start.min(last)..][..size];
        let mut rows = [V::load(isa, tile); W];
        for first in (0..W / V::LANES).map(|square| square * V::LANES) {
            for window in 0..V::LANES {
                rows[first + window] = V::load(isa, &tile[window * W + first..]);
            }
            V::transpose(&mut rows[first..]);
        }
        if !MERGE {
            sort_rows(&mut rows[..W / 2]);
            sort_rows(&mut rows[W / 2..]);
        }
        if W == 16 {
            V::merge_16::<1>(&mut rows)
        } else {
            merge_32(&mut rows)
        }
        for first in (0..W / V::LANES).map(|square| square * V::LANES) {
            V::transpose(&mut rows[first..]);
            for window in 0..V::LANES {
                rows[first + window].store(&mut tile[window * W + first..]);
            }
        }
    }
}

/// For 8 or 16 rows.
#[cfg_attr(not(debug_assertions), inline(always))]
fn sort_rows<V: Square>(rows: &mut [V]) {
    V::sort_8(rows);
    if rows.len() == 16 {
        V::sort_8(&mut rows[8..]);
        V::merge_16::<1>(rows);
    }
}

#[cfg_attr(any(embedded, debug_assertions), inline(never))]
#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(in crate::kernel) fn sort_8<V: Vector>(rows: &mut [V]) {
    compare!(rows, 1; 0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6);
    merge_8(rows, 1);
}

#[cfg_attr(any(embedded, debug_assertions), inline(never))]
#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
fn merge_8<V: Vector>(rows: &mut [V], stride: usize) {
    compare!(rows, stride; 0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
}

#[cfg_attr(any(embedded, debug_assertions), inline(never))]
#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(in crate::kernel) fn merge_16<V: Vector>(rows: &mut [V], stride: usize) {
    merge_8(rows, 2 * stride);
    merge_8(&mut rows[stride..], 2 * stride);
    compare!(rows, stride; 1 2, 3 4, 5 6, 7 8, 9 10, 11 12, 13 14);
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn merge_32<V: Square>(rows: &mut [V]) {
    V::merge_16::<2>(rows);
    V::merge_16::<2>(&mut rows[1..]);
    compare!(rows, 1; 1 2, 3 4, 5 6, 7 8, 9 10, 11 12, 13 14, 15 16);
    compare!(rows, 1; 17 18, 19 20, 21 22, 23 24, 25 26, 27 28, 29 30);
}
