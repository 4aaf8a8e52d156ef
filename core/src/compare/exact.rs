//! The predicates in integer arithmetic that is as wide as their input needs.
//!
//! Floats are integers times a power of two, so the same formulas serve them. Unlike floating-point
//! expansions this cannot overflow or underflow, and its stack use follows the coordinate type.

use core::cmp::Ordering;

use ruint::Uint;

use super::subnormal::Float;
use super::wide::{Ring, Signed, Wide};

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(super) fn lift<R: Ring>(a: [R; 2]) -> R {
    a[0] * a[0] + a[1] * a[1]
}

#[inline(always)]
pub(super) fn minus<R: Ring>(a: [R; 2], b: [R; 2]) -> [R; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

/// A polynomial in the coordinates of `N` points, taken relative to the last.
pub(super) trait Formula<const N: usize> {
    /// From the offset of a point along an axis. Asking for those one at a time keeps few wide
    /// numbers on the stack.
    fn value_by<R: Ring>(offset: &impl Fn(usize, usize) -> R) -> R;

    /// `I` holds any polynomial of degree 2 in the offsets.
    #[inline(always)]
    fn sign<I: Wide>(offset: &impl Fn(usize, usize) -> I) -> Ordering {
        Self::value_by(offset).sign()
    }

    #[inline(always)]
    fn value<R: Ring>(points: &[[R; 2]; N]) -> R {
        Self::value_by(&|point, axis| points[point][axis] - points[N - 1][axis])
    }
}

pub(super) struct Orientation;
pub(super) struct Distance;
pub(super) struct InCircle;

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
fn cross_by<R: Ring>(offset: &impl Fn(usize, usize) -> R, a: usize, b: usize) -> R {
    product(offset, [a, 0], [b, 1]) - product(offset, [a, 1], [b, 0])
}

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
fn lift_by<R: Ring>(offset: &impl Fn(usize, usize) -> R, a: usize) -> R {
    product(offset, [a, 0], [a, 0]) + product(offset, [a, 1], [a, 1])
}

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
fn product<R: Ring>(offset: &impl Fn(usize, usize) -> R, a: [usize; 2], b: [usize; 2]) -> R {
    offset(a[0], a[1]).times(offset(b[0], b[1]))
}

impl Formula<3> for Orientation {
    #[inline(always)]
    fn value_by<R: Ring>(offset: &impl Fn(usize, usize) -> R) -> R {
        cross_by(offset, 0, 1)
    }
}

impl Formula<3> for Distance {
    #[inline(always)]
    fn value_by<R: Ring>(offset: &impl Fn(usize, usize) -> R) -> R {
        lift_by(offset, 0) - lift_by(offset, 1)
    }
}

impl Formula<4> for InCircle {
    #[inline(always)]
    fn sign<I: Wide>(offset: &impl Fn(usize, usize) -> I) -> Ordering {
        let mut sum = I::Double::default();
        for [a, b, c] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            sum = sum + lift_by(offset, a).doubled().times(cross_by(offset, b, c).doubled());
        }
        sum.sign()
    }

    #[inline(always)]
    fn value_by<R: Ring>(offset: &impl Fn(usize, usize) -> R) -> R {
        let mut sum = lift_by(offset, 0) * cross_by(offset, 1, 2);
        for [a, b, c] in [[1, 2, 0], [2, 0, 1]] {
            sum = sum + lift_by(offset, a) * cross_by(offset, b, c);
        }
        sum
    }
}

/// The sign of a formula of degree 2.
#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(super) fn quadratic_of_integers<F: Formula<3>>(points: [[i32; 2]; 3]) -> Ordering {
    match small_offsets(points) {
        Some(offsets) => F::value_by(&|point, axis| i64::from(offsets[point][axis])).cmp(&0),
        None => wide_quadratic::<F>(&points),
    }
}

#[inline(never)]
fn wide_quadratic<F: Formula<3>>(points: &[[i32; 2]; 3]) -> Ordering {
    F::value_by(&|point, axis| wide_offset(points, point, axis)).cmp(&0)
}

#[inline(always)]
fn wide_offset(points: &[[i32; 2]], point: usize, axis: usize) -> i128 {
    (i64::from(points[point][axis]) - i64::from(points[points.len() - 1][axis])).into()
}

#[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
pub(super) fn in_circle_of_integers(points: [[i32; 2]; 4]) -> Ordering {
    let Some(offsets) = small_offsets(points) else { return wide_in_circle(&points) };
    let (offset, mut sum) = (|point: usize, axis: usize| i64::from(offsets[point][axis]), 0);
    for [a, b, c] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
        sum += i128::from(lift_by(&offset, a)) * i128::from(cross_by(&offset, b, c));
    }
    sum.cmp(&0)
}

/// The determinant has up to 133 bits, so each lift goes in as two halves.
#[inline(never)]
fn wide_in_circle(points: &[[i32; 2]; 4]) -> Ordering {
    let (offset, mut high, mut low) = (|point, axis| wide_offset(points, point, axis), 0, 0);
    for [a, b, c] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
        let (lift, cross) = (lift_by(&offset, a), cross_by(&offset, b, c));
        (high, low) = (high + (lift >> 32) * cross, low + i128::from(lift as u32) * cross);
    }
    (high + (low >> 32), low as u32).cmp(&(0, 0))
}

/// The points relative to the last, if all offsets are within 2³⁰, where degree 2 fits an `i64`.
#[inline(always)]
fn small_offsets<const N: usize>(mut points: [[i32; 2]; N]) -> Option<[[i32; 2]; N]> {
    let (origin, mut spread) = (points[N - 1], 0);
    for point in &mut points {
        *point = [point[0].saturating_sub(origin[0]), point[1].saturating_sub(origin[1])];
        spread |= point[0].wrapping_add(1 << 30) | point[1].wrapping_add(1 << 30);
    }
    (spread >= 0).then_some(points)
}

/// The number `odd × 2^exponent`.
#[derive(Clone, Copy)]
pub(super) struct Scaled {
    pub(super) odd: i64,
    pub(super) exponent: u32,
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

/// The points scaled to below 2⁶¹, if that makes every coordinate whole. It does unless one is
/// hundreds of times smaller than another and uses all its bits.
#[inline(always)]
fn as_integers<const N: usize>(points: [[f64; 2]; N]) -> Option<[[i64; 2]; N]> {
    let exponents = points.as_flattened().iter().map(|value| value.to_bits() >> 52 & 0x7ff);
    let unit = exponents.fold(61, u64::max) - 60;
    let [unit, scale] = [unit, 2046 - unit].map(|exponent| f64::from_bits(exponent << 52));
    let (mut whole, mut is_exact) = ([[0; 2]; N], true);
    for (whole, &value) in whole.as_flattened_mut().iter_mut().zip(points.as_flattened()) {
        *whole = (value * scale) as i64;
        // By bits, since the processor may take a subnormal value for zero. The sign needs no test.
        is_exact &= (*whole as f64 * unit).to_bits() << 1 == value.to_bits() << 1;
    }
    is_exact.then_some(whole)
}

/// The sign of a formula of floats that came from `T`. `f32` is spared the code and the stack of the
/// widest integers.
#[inline(never)]
pub(super) fn of_floats<F: Formula<N>, T: Float, const N: usize>(
    points: [[f64; 2]; N],
) -> Ordering {
    // The short cut costs a microcontroller flash, and saves it little.
    if !cfg!(embedded)
        && let Some(whole) = as_integers(points)
    {
        return F::sign(&|point, axis| i128::from(whole[point][axis] - whole[N - 1][axis]));
    }
    let mut points = points.map(|point| point.map(Scaled::from));
    let numbers = points.as_flattened_mut();
    let unit = numbers.iter().filter(|number| number.odd != 0).map(|number| number.exponent).min();
    let mut width = 0;
    for number in numbers {
        number.exponent = if number.odd == 0 { 0 } else { number.exponent - unit.unwrap_or(0) };
        width = width.max(number.exponent + i64::BITS - number.odd.unsigned_abs().leading_zeros());
    }
    // An offset has one more bit than a coordinate; four terms and a sign take three more.
    match 2 * (width + 1) + 3 {
        ..=64 => sign::<F, i64, N>(&points),
        65..=128 => sign::<F, i128, N>(&points),
        129..=256 => sign::<F, Uint<256, 4>, N>(&points),
        // f32 spans 277 bits, and f64 2098.
        bits if T::IS_SINGLE || bits <= 576 => sign::<F, Uint<576, 9>, N>(&points),
        _ => sign::<F, Uint<4224, 66>, N>(&points),
    }
}

#[cfg_attr(not(any(embedded, debug_assertions)), inline)]
fn difference<I: Wide>(a: Scaled, b: Scaled) -> I {
    I::shifted(a.odd, a.exponent) - I::shifted(b.odd, b.exponent)
}

#[inline(never)]
fn sign<F: Formula<N>, I: Wide, const N: usize>(points: &[[Scaled; 2]; N]) -> Ordering {
    F::sign(&|point, axis| difference::<I>(points[point][axis], points[N - 1][axis]))
}
