//! The predicates in integer arithmetic that is as wide as their input needs.
//!
//! Floats are integers times a power of two, so the same formulas serve them. Unlike floating-point
//! expansions this cannot overflow or underflow, and its stack use follows the coordinate type.

use core::cmp::Ordering;
use core::ops::{Add, Mul, Shl, Sub};

use bnum::BInt;

pub(super) trait Ring:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
}
impl<R: Copy + Add<Output = R> + Sub<Output = R> + Mul<Output = R>> Ring for R {}

#[inline(always)]
pub(super) fn cross<R: Ring>(a: [R; 2], b: [R; 2]) -> R {
    a[0] * b[1] - a[1] * b[0]
}

#[inline(always)]
pub(super) fn lift<R: Ring>(a: [R; 2]) -> R {
    a[0] * a[0] + a[1] * a[1]
}

#[inline(always)]
pub(super) fn minus<R: Ring>(a: [R; 2], b: [R; 2]) -> [R; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

/// A polynomial in the coordinates of `N` points, taken relative to the last.
pub(super) trait Formula<const N: usize> {
    const DEGREE: u32;

    fn value<R: Ring>(points: &[[R; 2]; N]) -> R;
}

pub(super) struct Orientation;
pub(super) struct Distance;
pub(super) struct InCircle;

impl Formula<3> for Orientation {
    const DEGREE: u32 = 2;

    #[inline(always)]
    fn value<R: Ring>(&[a, b, c]: &[[R; 2]; 3]) -> R {
        cross(minus(a, c), minus(b, c))
    }
}

impl Formula<3> for Distance {
    const DEGREE: u32 = 2;

    #[inline(always)]
    fn value<R: Ring>(&[a, b, from]: &[[R; 2]; 3]) -> R {
        lift(minus(a, from)) - lift(minus(b, from))
    }
}

impl Formula<4> for InCircle {
    const DEGREE: u32 = 4;

    #[inline(always)]
    fn value<R: Ring>(&[a, b, c, d]: &[[R; 2]; 4]) -> R {
        let (a, b, c) = (minus(a, d), minus(b, d), minus(c, d));
        lift(a) * cross(b, c) + lift(b) * cross(c, a) + lift(c) * cross(a, b)
    }
}

/// The sign of a formula of degree 2.
#[inline(always)]
pub(super) fn quadratic_of_integers<F: Formula<3>>(points: [[i32; 2]; 3]) -> Ordering {
    match small_offsets(points) {
        Some(offsets) => F::value(&offsets).cmp(&0),
        None => sign::<F, i128, 3>(&points.map(|point| point.map(Scaled::from))),
    }
}

#[inline(always)]
pub(super) fn in_circle_of_integers(points: [[i32; 2]; 4]) -> Ordering {
    let Some([a, b, c, _]) = small_offsets(points) else {
        return sign::<InCircle, BInt<3>, 4>(&points.map(|point| point.map(Scaled::from)));
    };
    let term = |a, b, c| i128::from(lift::<i64>(a)) * i128::from(cross::<i64>(b, c));
    (term(a, b, c) + term(b, c, a) + term(c, a, b)).cmp(&0)
}

/// The points relative to the last, if all offsets are within 2³⁰, where degree 2 fits an `i64`.
#[inline(always)]
fn small_offsets<const N: usize>(points: [[i32; 2]; N]) -> Option<[[i64; 2]; N]> {
    let origin = points[N - 1].map(i64::from);
    let offsets = points.map(|point| minus(point.map(i64::from), origin));
    let spread =
        offsets.as_flattened().iter().fold(0, |spread, offset| spread | (offset + (1 << 30)));
    (spread >> 31 == 0).then_some(offsets)
}

/// The number `odd × 2^exponent`.
#[derive(Clone, Copy)]
struct Scaled {
    odd: i64,
    exponent: u32,
}

impl From<i32> for Scaled {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Self { odd: value.into(), exponent: 0 }
    }
}

impl From<f64> for Scaled {
    /// In units of the smallest subnormal.
    #[inline(always)]
    fn from(value: f64) -> Self {
        let field = (value.to_bits() >> 52 & 0x7ff) as u32;
        let mantissa = (value.to_bits() & ((1 << 52) - 1)) as i64 | i64::from(field > 0) << 52;
        let zeros = mantissa.trailing_zeros() % 64;
        let odd = mantissa >> zeros;
        Self {
            odd: if value.is_sign_negative() { -odd } else { odd },
            exponent: field.saturating_sub(1) + zeros,
        }
    }
}

/// The sign of a formula of floats. `SINGLE` says that they came from `f32`, which spares the code
/// and the stack of the widest integers.
#[inline(never)]
pub(super) fn of_floats<F: Formula<N>, const N: usize, const SINGLE: bool>(
    points: [[f64; 2]; N],
) -> Ordering {
    let mut points = points.map(|point| point.map(Scaled::from));
    let numbers = points.as_flattened_mut();
    let unit = numbers.iter().filter(|number| number.odd != 0).map(|number| number.exponent).min();
    let mut width = 0;
    for number in numbers {
        number.exponent = if number.odd == 0 { 0 } else { number.exponent - unit.unwrap_or(0) };
        width = width.max(number.exponent + i64::BITS - number.odd.unsigned_abs().leading_zeros());
    }
    // An offset has one more bit than a coordinate; twelve terms and a sign take five more.
    match F::DEGREE * (width + 1) + 5 {
        ..=128 => sign::<F, i128, N>(&points),
        129..=256 => sign::<F, BInt<4>, N>(&points),
        257..=512 => sign::<F, BInt<8>, N>(&points),
        // f32 spans 277 bits, and f64 2098.
        bits if SINGLE || bits <= 18 * 64 => sign::<F, BInt<18>, N>(&points),
        _ => sign::<F, BInt<132>, N>(&points),
    }
}

#[inline(never)]
fn sign<F: Formula<N>, I, const N: usize>(points: &[[Scaled; 2]; N]) -> Ordering
where
    I: Ring + Ord + From<i64> + Shl<u32, Output = I>,
{
    let points = points.map(|point| point.map(|number| I::from(number.odd) << number.exponent));
    F::value(&points).cmp(&I::from(0))
}
