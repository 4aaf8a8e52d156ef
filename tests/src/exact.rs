//! Geometry in unbounded integers.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::float::FloatCore;

/// Points scaled by one power of two, so that every coordinate is whole.
pub struct ExactPoints(pub(crate) Vec<[BigInt; 2]>);

impl ExactPoints {
    /// The coordinates must be finite.
    pub fn new<T: Copy + Into<f64>>(points: &[[T; 2]]) -> Self {
        let parts = |value: T| FloatCore::integer_decode(value.into());
        let nonzero =
            points.as_flattened().iter().map(|&value| parts(value)).filter(|part| part.0 != 0);
        let unit = nonzero.map(|(_, exponent, _)| exponent).min().unwrap_or(0);
        let whole = |value| {
            let (mantissa, exponent, sign) = parts(value);
            (BigInt::from(mantissa) * sign) << (exponent - unit).max(0)
        };
        Self(points.iter().map(|point| point.map(whole)).collect())
    }

    fn offset(&self, from: u32, to: u32) -> [BigInt; 2] {
        [0, 1].map(|axis| &self.0[to as usize][axis] - &self.0[from as usize][axis])
    }

    /// `Greater` for a left turn.
    pub fn turn(&self, [a, b, c]: [u32; 3]) -> Ordering {
        let ([bx, by], [cx, cy]) = (self.offset(a, b), self.offset(a, c));
        (bx * cy).cmp(&(by * cx))
    }

    /// `Greater` if `d` is inside the circle through the left turn `a`, `b`, `c`.
    ///
    /// It compares the angles under which `c` and `d` see the chord from `a` to `b`.
    pub fn in_circle(&self, [a, b, c]: [u32; 3], d: u32) -> Ordering {
        let angle = |at| {
            let ([ax, ay], [bx, by]) = (self.offset(at, a), self.offset(at, b));
            [&ax * &bx + &ay * &by, ax * by - ay * bx]
        };
        let ([cos_c, sin_c], [cos_d, sin_d]) = (angle(c), angle(d));
        (cos_c * sin_d).cmp(&(sin_c * cos_d))
    }

    /// Compares the distances of `a` and `b` from `from`.
    pub fn distance(&self, from: u32, a: u32, b: u32) -> Ordering {
        let squared = |to| self.offset(from, to).iter().map(|side| side * side).sum::<BigInt>();
        squared(a).cmp(&squared(b))
    }
}
