//! The floating-point filter over a whole mesh.
//!
//! An edge from `a` to `b` has the apex `c` on its left and `d` on its right. With `a` as the
//! origin, the in-circle determinant's minors include the orientations of both triangles, so one
//! evaluation proves that both are counter-clockwise and that the edge is Delaunay.
//!
//! Let `s = |b|² + |c|² + |d|²` and `u = 2⁻⁵³`. An orientation's terms sum to at most `s / 2` in
//! magnitude and carry a relative error below `4u`; the determinant's sum to at most `s² / 3` and
//! carry one below `11u`. Both bounds here are at least twice that, plus a constant for underflow.

use core::ops::{Add, Mul, Sub};

/// The two half-edges of an edge, each as origin, apex and two words that the filter ignores.
pub(crate) type EdgeRecord = [u32; 8];

/// Up to this magnitude of coordinates nothing overflows, so NaN can only come from the NaN point.
pub(crate) const FILTER_LIMIT: f64 = 1e70;

const ORIENTATION_ERROR: f64 = 2.0 * f64::EPSILON;
const IN_CIRCLE_ERROR: f64 = 4.0 * f64::EPSILON;
/// Added to `s`. Its products with the factors above are normal numbers, far above any underflow.
const UNDERFLOW_GUARD: f64 = 1e-140;

/// Marks a listed edge that may have a flat or clockwise triangle beside it.
pub(crate) const TANGLED: u32 = 1 << 31;

/// The edges of one batch that the filter could not clear, a bit each.
struct Doubts {
    orientation: u32,
    in_circle: u32,
}

/// A vector of `f64`, one lane an edge.
pub(super) trait Floats:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    type Isa: Copy;
    const LANES: usize;

    fn splat(isa: Self::Isa, value: f64) -> Self;

    /// The x and y of the vertex in `word` of each of `LANES` edges. A vertex past the end of
    /// `points`, which is not empty, stands for its last point.
    fn corner(isa: Self::Isa, edges: &[EdgeRecord], word: usize, points: &[[f64; 2]]) -> [Self; 2];

    /// A bit for each lane that is at most that of `other`. NaN sets none.
    fn at_most(self, other: Self) -> u32;
}

/// Lists in `suspects` each edge in doubt, and returns how many. The last of `points` is NaN and stands for every vertex
/// that has no position; edges with such a vertex among their four are never listed.
#[inline(always)]
pub(super) fn filter<F: Floats>(
    isa: F::Isa,
    edges: &[EdgeRecord],
    points: &[[f64; 2]],
    suspects: &mut [u32],
) -> usize {
    assert!(!points.is_empty());
    let mut count = 0;
    let mut spare = [[u32::MAX; 8]; 8];
    for start in (0..edges.len()).step_by(F::LANES) {
        let batch = match edges.get(start..start + F::LANES) {
            Some(batch) => batch,
            None => {
                for (spare, edge) in spare.iter_mut().zip(&edges[start..]) {
                    *spare = *edge;
                }
                &spare[..F::LANES]
            }
        };
        let doubts = judge::<F>(isa, batch, points);
        let mut listed = doubts.orientation | doubts.in_circle;
        while listed != 0 {
            let lane = listed.trailing_zeros();
            suspects[count] = (start as u32 + lane) | ((doubts.orientation >> lane & 1) * TANGLED);
            count += 1;
            listed &= listed - 1;
        }
    }
    count
}

#[inline(always)]
fn judge<F: Floats>(isa: F::Isa, edges: &[EdgeRecord], points: &[[f64; 2]]) -> Doubts {
    let (a, c) = (F::corner(isa, edges, 0, points), F::corner(isa, edges, 1, points));
    let (b, d) = (F::corner(isa, edges, 4, points), F::corner(isa, edges, 5, points));
    let (bx, by) = (b[0] - a[0], b[1] - a[1]);
    let (cx, cy) = (c[0] - a[0], c[1] - a[1]);
    let (dx, dy) = (d[0] - a[0], d[1] - a[1]);
    let (b_lift, c_lift, d_lift) = (bx * bx + by * by, cx * cx + cy * cy, dx * dx + dy * dy);
    let (left, right, across) = (bx * cy - by * cx, dx * by - dy * bx, dx * cy - dy * cx);
    let clearance = d_lift * left + c_lift * right - b_lift * across;
    let size = b_lift + c_lift + (d_lift + F::splat(isa, UNDERFLOW_GUARD));
    let flat = size * F::splat(isa, ORIENTATION_ERROR);
    Doubts {
        orientation: left.at_most(flat) | right.at_most(flat),
        in_circle: clearance.at_most(size * size * F::splat(isa, IN_CIRCLE_ERROR)),
    }
}
