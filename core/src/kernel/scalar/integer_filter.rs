//! The scalar kernel's filter over a mesh of integer points, in 32-bit multiplications.
//!
//! It evaluates what [`filter`](crate::kernel::generic::filter) does, on offsets cut down to 14 bits. With `M = 2¹⁴`
//! and each offset off by less than 1, a lift or an orientation is off by less than `E = 4M + 2`.
//! The three orientations sum to no more than the three lifts `s`, so the determinant is off by less
//! than `2Es + 3E²`.

use crate::kernel::generic::filter::{EdgeRecord, TANGLED};

const BITS: u32 = 14;
const ERROR: i32 = (4 << BITS) + 2;

/// Lists in `suspects` each edge in doubt, and returns how many. Edges with a vertex past the end
/// of `points` are never listed.
#[inline(never)]
pub(crate) fn integer_filter<I: Copy + Into<i32>>(
    edges: &[EdgeRecord],
    points: &[[I; 2]],
    suspects: &mut [u32],
) -> usize {
    let mut count = 0;
    for (at, edge) in edges.iter().enumerate() {
        let point = |word: usize| points.get(edge[word] as usize);
        if let (Some(a), Some(b), Some(c), Some(d)) = (point(0), point(4), point(1), point(5))
            && let Some(mark) = doubt(a, b, c, d)
        {
            suspects[count] = at as u32 | mark;
            count += 1;
        }
    }
    count
}

#[inline(always)]
fn doubt<I: Copy + Into<i32>>(a: &[I; 2], b: &[I; 2], c: &[I; 2], d: &[I; 2]) -> Option<u32> {
    let offset = |point: &[I; 2], axis: usize| point[axis].into().saturating_sub(a[axis].into());
    let (bx, by, cx, cy, dx, dy) =
        (offset(b, 0), offset(b, 1), offset(c, 0), offset(c, 1), offset(d, 0), offset(d, 1));
    let size = |value: i32| value ^ value >> 31;
    let zeros = (size(bx) | size(by) | size(cx) | size(cy) | size(dx) | size(dy)).leading_zeros();
    if zeros < 2 {
        // An offset may have saturated.
        return Some(TANGLED);
    }
    let shift = (i32::BITS - BITS).saturating_sub(zeros);
    let error = if shift == 0 { 0 } else { ERROR };
    let (bx, by, cx, cy, dx, dy) =
        (bx >> shift, by >> shift, cx >> shift, cy >> shift, dx >> shift, dy >> shift);
    let (left, right, across) = (bx * cy - by * cx, dx * by - dy * bx, dy * cx - dx * cy);
    if left <= error || right <= error {
        return Some(TANGLED);
    }
    let (b_lift, c_lift, d_lift) = (bx * bx + by * by, cx * cx + cy * cy, dx * dx + dy * dy);
    let product = |a: i32, b: i32| i64::from(a) * i64::from(b);
    let clearance = product(d_lift, left) + product(c_lift, right) + product(b_lift, across);
    (clearance <= product(2 * error, b_lift + c_lift + d_lift + 2 * ERROR)).then_some(0)
}
