//! The types that points are made of.

use core::cmp::Ordering;

use super::exact::{self, Distance, Orientation};
use super::float_filter;
use super::subnormal::Float;
use crate::Number;
use crate::kernel::{EdgeRecord, integer_filter};

/// A type of point coordinates: `i16`, `i32`, `f32` or `f64`. Every finite value is handled exactly.
pub trait Coordinate: Arithmetic {}

/// The private half of [`Coordinate`].
pub trait Arithmetic: bytemuck::Pod + PartialOrd + Into<f64> + Send + Sync {
    const NUMBER: Number;

    /// What [`cell`](Self::cell) multiplies or shifts by.
    type Scale: Copy;

    /// A length, in a unit at which a few can be added. It may be rounded.
    type Span: Copy + PartialOrd + core::ops::Add<Output = Self::Span>;

    fn orientation(points: [[Self; 2]; 3]) -> Ordering;

    fn in_circle(points: [[Self; 2]; 4]) -> Ordering;

    /// Compares the distances of the first two points from the third.
    fn distance(points: [[Self; 2]; 3]) -> Ordering;

    /// Zeros of either sign are equal.
    fn order(self, other: Self) -> Ordering;

    fn is_finite(self) -> bool;

    /// Whether `into` gives the same value in every mode of the processor.
    #[inline(always)]
    fn widens_plainly(self) -> bool {
        true
    }

    /// The same value, in every mode of the processor.
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.into()
    }

    /// The scalar kernel's filter, for the types that have one.
    fn scalar_filter(
        _edges: &[EdgeRecord],
        _points: &[[Self; 2]],
        _suspects: &mut [u32],
    ) -> Option<usize> {
        None
    }

    /// The nearest value to a finite number.
    fn nearest(value: f64) -> Self;

    /// The scale that fits a box into 2¹⁶ × 2¹⁶ square cells.
    fn scale(low: [Self; 2], high: [Self; 2]) -> Self::Scale;

    fn cell(self, low: Self, scale: Self::Scale) -> u16;

    /// How far `high` exceeds `low`, or zero.
    fn span(low: Self, high: Self) -> Self::Span;

    /// At least the diagonal of a rectangle, and at most 12% more.
    fn diagonal(sides: [Self::Span; 2]) -> Self::Span;

    /// The rounding error of a value up to `largest`, as a share of that.
    fn precision(largest: f64) -> f64;

    /// Converts between the processor's byte order and little-endian, either way.
    fn little_endian(self) -> Self {
        let mut value = self;
        if cfg!(target_endian = "big") {
            bytemuck::bytes_of_mut(&mut value).reverse();
        }
        value
    }
}

macro_rules! integer {
    ($($type:ty, $number:ident;)*) => {$(
        impl Coordinate for $type {}

        impl Arithmetic for $type {
            const NUMBER: Number = Number::$number;

            /// The leading zeros of the box's longer side.
            type Scale = u32;

            type Span = i64;

            #[inline(always)]
            fn scalar_filter(edges: &[EdgeRecord], points: &[[Self; 2]], suspects: &mut [u32]) -> Option<usize> {
                Some(integer_filter(edges, points, suspects))
            }

            #[inline(always)]
            fn span(low: Self, high: Self) -> i64 {
                2 * (i64::from(high) - i64::from(low)).max(0)
            }

            #[inline(always)]
            fn diagonal([a, b]: [i64; 2]) -> i64 {
                a.max(b) + a.min(b) / 2
            }

            fn precision(largest: f64) -> f64 {
                0.5 / largest
            }

            #[inline(always)]
            fn orientation(points: [[Self; 2]; 3]) -> Ordering {
                exact::quadratic_of_integers::<Orientation>(points.map(|point| point.map(i32::from)))
            }

            #[inline(always)]
            fn in_circle(points: [[Self; 2]; 4]) -> Ordering {
                exact::in_circle_of_integers(points.map(|point| point.map(i32::from)))
            }

            #[inline(always)]
            fn distance(points: [[Self; 2]; 3]) -> Ordering {
                exact::quadratic_of_integers::<Distance>(points.map(|point| point.map(i32::from)))
            }

            #[inline(always)]
            fn order(self, other: Self) -> Ordering {
                self.cmp(&other)
            }

            #[inline(always)]
            fn is_finite(self) -> bool {
                true
            }

            fn nearest(value: f64) -> Self {
                libm::round(value) as Self
            }

            #[inline]
            fn scale(low: [Self; 2], high: [Self; 2]) -> u32 {
                u32::from(high[0].abs_diff(low[0]) | high[1].abs_diff(low[1]) | 1).leading_zeros()
            }

            #[inline(always)]
            fn cell(self, low: Self, scale: u32) -> u16 {
                (u32::from(self.abs_diff(low)) << scale >> 16) as u16
            }
        }
    )*};
}

integer! {
    i16, I16;
    i32, I32;
}

macro_rules! float {
    ($($type:ty, $number:ident, $bits:ty;)*) => {$(
        impl Coordinate for $type {}

        impl Arithmetic for $type {
            const NUMBER: Number = Number::$number;

            type Scale = Self;

            type Span = Self;

            #[inline(always)]
            fn span(low: Self, high: Self) -> Self {
                (high * 0.25 - low * 0.25).max(0.0)
            }

            #[inline(always)]
            fn diagonal([a, b]: [Self; 2]) -> Self {
                a.max(b) + a.min(b) * 0.5
            }

            fn precision(_: f64) -> f64 {
                f64::from(Self::EPSILON) / 2.0
            }

            #[inline(always)]
            fn orientation(points: [[Self; 2]; 3]) -> Ordering {
                float_filter::orientation(points)
            }

            #[inline(always)]
            fn in_circle(points: [[Self; 2]; 4]) -> Ordering {
                float_filter::in_circle(points)
            }

            #[inline(always)]
            fn distance(points: [[Self; 2]; 3]) -> Ordering {
                float_filter::distance(points)
            }

            #[inline(always)]
            fn order(self, other: Self) -> Ordering {
                if cfg!(not(embedded)) && (self < other) | (self > other) {
                    return if self < other { Ordering::Less } else { Ordering::Greater };
                }
                // By bits, since the processor may take subnormal values for zero.
                let rank = |value: Self| match value.to_bits().cast_signed() {
                    bits if bits < 0 => <$bits>::MIN - bits,
                    bits => bits,
                };
                rank(self).cmp(&rank(other))
            }

            #[inline(always)]
            fn widens_plainly(self) -> bool {
                let below_normal = (Self::MIN_POSITIVE.to_bits() << 1) - 1;
                !Self::IS_SINGLE || (self.to_bits() << 1).wrapping_sub(1) >= below_normal
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.widen()
            }

            #[inline(always)]
            fn is_finite(self) -> bool {
                <$type>::is_finite(self)
            }

            fn nearest(value: f64) -> Self {
                (value as Self).clamp(Self::MIN, Self::MAX)
            }

            // Coordinates are halved so that their difference cannot overflow.
            #[inline]
            fn scale(low: [Self; 2], high: [Self; 2]) -> Self {
                let side = |axis: usize| high[axis] * 0.5 - low[axis] * 0.5;
                (Self::from(u16::MAX) / side(0).max(side(1))).min(Self::MAX)
            }

            #[inline(always)]
            fn cell(self, low: Self, scale: Self) -> u16 {
                ((self * 0.5 - low * 0.5) * scale) as u16
            }
        }
    )*};
}

float! {
    f32, F32, i32;
    f64, F64, i64;
}
