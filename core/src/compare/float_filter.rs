//! The predicates in `f64`, wherever rounding cannot have changed their sign.
//!
//! With `u = 2⁻⁵³`, a formula's error is below `4u` (degree 2) or `11u` (in-circle) times the sum
//! of its terms' magnitudes. Overflow makes the bound infinite or NaN, which no value exceeds.
//!
//! The bounds also hold where the processor [takes subnormals for zero](super::subnormal). That
//! moves an offset by at most three times the least normal number, which the bounds cover by
//! taking every offset to be longer by [`Float::SLACK`].

use core::cmp::Ordering;

use super::exact::{Distance, Formula, InCircle, Orientation, lift, minus, of_floats};
use super::subnormal::Float;

const QUADRATIC_ERROR: f64 = 3.0 * f64::EPSILON;
const IN_CIRCLE_ERROR: f64 = 6.0 * f64::EPSILON;

/// Far more than underflow in `f64` can take from a value.
const UNDERFLOW: f64 = 1e-300;

#[inline(always)]
fn quickly<F: Float, const N: usize>(points: [[F; 2]; N]) -> [[f64; 2]; N] {
    points.map(|[x, y]| [x.into(), y.into()])
}

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
fn exactly<F: Float, const N: usize>(points: [[F; 2]; N]) -> [[f64; 2]; N] {
    points.map(|[x, y]| [x.widen(), y.widen()])
}

/// A point as a rare call takes it. A pair travels in registers. An array would have to lie in
/// memory, on the common path too.
type Pair<F> = (F, F);

#[inline(always)]
fn sign_beyond(value: f64, bound: f64) -> Option<Ordering> {
    (value.abs() > bound).then_some(if value > 0.0 { Ordering::Greater } else { Ordering::Less })
}

#[inline(always)]
fn cross_magnitude(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] * b[1]).abs() + (a[1] * b[0]).abs()
}

#[inline(always)]
fn length(a: [f64; 2]) -> f64 {
    a[0].abs() + a[1].abs()
}

/// Tries a coarse bound first, except on a device, where both would cost flash.
#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(super) fn orientation<F: Float>(given: [[F; 2]; 3]) -> Ordering {
    if cfg!(not(embedded)) {
        let points @ [a, b, c] = quickly(given);
        let magnitude = (length(minus(a, c)) + F::SLACK) * (length(minus(b, c)) + F::SLACK);
        if let Some(sign) = sign_beyond(Orientation::value(&points), QUADRATIC_ERROR * magnitude) {
            return sign;
        }
    }
    orientation_closely(given[0].into(), given[1].into(), given[2].into())
}

#[cfg_attr(not(embedded), cold, inline(never))]
fn orientation_closely<F: Float>(a: Pair<F>, b: Pair<F>, c: Pair<F>) -> Ordering {
    let points @ [a, b, c] = exactly([a.into(), b.into(), c.into()]);
    let (a, b) = (minus(a, c), minus(b, c));
    // What one factor loses is multiplied by the other. No `f32` is small enough to lose anything.
    let underflow = if F::IS_SINGLE { 0.0 } else { (1.0 + length(a) + length(b)) * UNDERFLOW };
    sign_beyond(Orientation::value(&points), QUADRATIC_ERROR * cross_magnitude(a, b) + underflow)
        .unwrap_or_else(|| of_floats::<Orientation, F, 3>(points))
}

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(super) fn distance<F: Float>(given: [[F; 2]; 3]) -> Ordering {
    let points @ [a, b, from] = quickly(given);
    let magnitude = lift(minus(a, from)) + lift(minus(b, from));
    sign_beyond(Distance::value(&points), QUADRATIC_ERROR * magnitude + F::SLACK * F::SLACK)
        .unwrap_or_else(|| distance_exactly(given[0].into(), given[1].into(), given[2].into()))
}

#[cold]
#[cfg_attr(not(embedded), inline(never))]
fn distance_exactly<F: Float>(a: Pair<F>, b: Pair<F>, from: Pair<F>) -> Ordering {
    of_floats::<Distance, F, 3>(exactly([a.into(), b.into(), from.into()]))
}

/// Tries a coarse bound first: the terms sum to at most a third of the square of the three lifts.
#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(super) fn in_circle<F: Float>(given: [[F; 2]; 4]) -> Ordering {
    let points @ [a, b, c, d] = quickly(given);
    let lifts = lift(minus(a, d)) + lift(minus(b, d)) + lift(minus(c, d));
    let slack = const { F::SLACK * F::SLACK * F::SLACK * F::SLACK + UNDERFLOW };
    sign_beyond(InCircle::value(&points), lifts * lifts * (IN_CIRCLE_ERROR / 3.0) + slack)
        .unwrap_or_else(|| {
            in_circle_closely(given[0].into(), given[1].into(), given[2].into(), given[3].into())
        })
}

#[cold]
#[inline(never)]
fn in_circle_closely<F: Float>(a: Pair<F>, b: Pair<F>, c: Pair<F>, d: Pair<F>) -> Ordering {
    let points @ [a, b, c, d] = exactly([a.into(), b.into(), c.into(), d.into()]);
    let (a, b, c) = (minus(a, d), minus(b, d), minus(c, d));
    let magnitude = lift(a) * cross_magnitude(b, c)
        + lift(b) * cross_magnitude(c, a)
        + lift(c) * cross_magnitude(a, b);
    // What one offset loses is multiplied by three others, which the lifts bound.
    let lifts = 1.0 + lift(a) + lift(b) + lift(c);
    sign_beyond(InCircle::value(&points), IN_CIRCLE_ERROR * magnitude + lifts * UNDERFLOW * lifts)
        .unwrap_or_else(|| of_floats::<InCircle, F, 4>(points))
}
