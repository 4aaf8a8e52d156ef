//! The questions that triangulation asks about points.

use core::cmp::Ordering;

use super::Coordinate;

/// Exact geometric tests: [`Exact`], or that in [`Counting`](super::Counting).
///
/// The coordinates must be finite; otherwise the answer is unspecified.
pub trait Predicates: Counter {
    /// `Greater` if `a`, `b`, `c` turn counter-clockwise (y up), `Equal` if they are collinear.
    #[inline(always)]
    fn orientation<T: Coordinate>(&mut self, a: [T; 2], b: [T; 2], c: [T; 2]) -> Ordering {
        self.tally(1);
        T::orientation([a, b, c])
    }

    /// `Greater` if `d` lies inside the circle through the counter-clockwise `a`, `b`, `c`,
    /// `Equal` if on it.
    #[inline(always)]
    fn in_circle<T: Coordinate>(&mut self, a: [T; 2], b: [T; 2], c: [T; 2], d: [T; 2]) -> Ordering {
        self.tally(1);
        T::in_circle([a, b, c, d])
    }

    /// Compares the distance between `from` and `a` with that between `from` and `b`.
    #[inline(always)]
    fn distance<T: Coordinate>(&mut self, from: [T; 2], a: [T; 2], b: [T; 2]) -> Ordering {
        self.tally(1);
        T::distance([a, b, from])
    }

    /// Compares two coordinates. Zeros of either sign are equal.
    #[inline(always)]
    fn coordinate<T: Coordinate>(&mut self, a: T, b: T) -> Ordering {
        self.tally(1);
        a.order(b)
    }
}

/// The private half of [`Predicates`].
pub trait Counter {
    /// Whether the tests are counted, so that none may be left to a kernel.
    const OBSERVED: bool;

    fn tally(&mut self, calls: usize);
}

/// The predicates, exact for every finite coordinate.
///
/// ```
/// use selfimp_core::compare::{Exact, Predicates};
///
/// // Plain f64 arithmetic calls these three collinear.
/// let turn = Exact.orientation([0.5, 0.5 + f64::EPSILON], [12.0, 12.0], [24.0, 24.0]);
/// assert!(turn.is_gt());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exact;

impl Predicates for Exact {}

impl Counter for Exact {
    const OBSERVED: bool = false;

    #[inline(always)]
    fn tally(&mut self, _: usize) {}
}
