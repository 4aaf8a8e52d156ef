//! The predicates in `f64`, wherever rounding cannot have changed their sign.
//!
//! With `u = 2⁻⁵³`, a formula's error is below `4u` (degree 2) or `11u` (in-circle) times the sum
//! of its terms' magnitudes. A constant covers underflow. Overflow makes the bound infinite or NaN,
//! which no value exceeds.

use core::cmp::Ordering;

use super::exact::{Distance, Formula, InCircle, Orientation, lift, minus, of_floats};

const QUADRATIC_ERROR: f64 = 3.0 * f64::EPSILON;
const IN_CIRCLE_ERROR: f64 = 6.0 * f64::EPSILON;
const UNDERFLOW: f64 = 1e-300;

#[inline(always)]
fn sign_beyond(value: f64, bound: f64) -> Option<Ordering> {
    (value.abs() > bound).then_some(if value > 0.0 { Ordering::Greater } else { Ordering::Less })
}

#[inline(always)]
fn cross_magnitude(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] * b[1]).abs() + (a[1] * b[0]).abs()
}

#[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
pub(super) fn orientation<const SINGLE: bool>(points @ [a, b, c]: [[f64; 2]; 3]) -> Ordering {
    let magnitude = cross_magnitude(minus(a, c), minus(b, c));
    sign_beyond(Orientation::value(&points), QUADRATIC_ERROR * magnitude + UNDERFLOW)
        .unwrap_or_else(|| cold(of_floats::<Orientation, 3, SINGLE>([a, b, c])))
}

#[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
pub(super) fn distance<const SINGLE: bool>(points @ [a, b, from]: [[f64; 2]; 3]) -> Ordering {
    let magnitude = lift(minus(a, from)) + lift(minus(b, from));
    sign_beyond(Distance::value(&points), QUADRATIC_ERROR * magnitude + UNDERFLOW)
        .unwrap_or_else(|| cold(of_floats::<Distance, 3, SINGLE>([a, b, from])))
}

/// Tries a coarse bound first: the terms sum to at most a third of the square of the three lifts.
#[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
pub(super) fn in_circle<const SINGLE: bool>(points @ [a, b, c, d]: [[f64; 2]; 4]) -> Ordering {
    let lifts = lift(minus(a, d)) + lift(minus(b, d)) + lift(minus(c, d));
    sign_beyond(InCircle::value(&points), lifts * lifts * (IN_CIRCLE_ERROR / 3.0) + UNDERFLOW)
        .unwrap_or_else(|| in_circle_closely::<SINGLE>(a, b, c, d))
}

#[cold]
#[inline(never)]
fn in_circle_closely<const SINGLE: bool>(
    a: [f64; 2],
    b: [f64; 2],
    c: [f64; 2],
    d: [f64; 2],
) -> Ordering {
    let points = [a, b, c, d];
    let (a, b, c) = (minus(a, d), minus(b, d), minus(c, d));
    let magnitude = lift(a) * cross_magnitude(b, c)
        + lift(b) * cross_magnitude(c, a)
        + lift(c) * cross_magnitude(a, b);
    // An underflow in one factor is multiplied by the other, which the lifts bound.
    let underflow = (1.0 + lift(a) + lift(b) + lift(c)) * UNDERFLOW;
    sign_beyond(InCircle::value(&points), IN_CIRCLE_ERROR * magnitude + underflow)
        .unwrap_or_else(|| of_floats::<InCircle, 4, SINGLE>(points))
}

/// Marks its caller's branch as unlikely.
#[cold]
#[inline(always)]
fn cold(sign: Ordering) -> Ordering {
    sign
}
