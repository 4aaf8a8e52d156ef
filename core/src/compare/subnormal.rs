//! Reads floats by their bits where the processor might not.
//!
//! Audio and game hosts set modes in which it takes subnormal operands for zero, and flushes
//! subnormal results to zero. Every answer of this crate is the same in those modes.

/// `f32` or `f64`.
pub(super) trait Float: Copy + Into<f64> {
    const IS_SINGLE: bool;

    /// A length whose rounding error exceeds the type's least normal number tenfold.
    const SLACK: f64;

    /// The same value, whatever the processor's mode.
    fn widen(self) -> f64;
}

impl Float for f32 {
    const IS_SINGLE: bool = true;
    const SLACK: f64 = 1e-21;

    #[inline(always)]
    fn widen(self) -> f64 {
        widen(self)
    }
}

impl Float for f64 {
    const IS_SINGLE: bool = false;
    const SLACK: f64 = 1e-140;

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}

/// An `f32` as an `f64`, even if it is subnormal.
#[inline(always)]
pub(super) fn widen(value: f32) -> f64 {
    let (sign, magnitude) = (value.to_bits() >> 31, value.to_bits() & !(1 << 31));
    if magnitude >= f32::MIN_POSITIVE.to_bits() || magnitude == 0 {
        return value.into();
    }
    let top = magnitude.ilog2();
    // The leading bit adds one to the exponent's field.
    let unsigned = (u64::from(top + 1022 - 149) << 52) + (u64::from(magnitude) << (52 - top));
    f64::from_bits(u64::from(sign) << 63 | unsigned)
}

/// The value times 2¹²⁸, which is no longer subnormal.
pub(super) fn magnify(value: f64) -> f64 {
    let power = |exponent: i64| f64::from_bits((1023 + exponent).cast_unsigned() << 52);
    match value.abs().to_bits() {
        units if units < f64::MIN_POSITIVE.to_bits() => {
            (units as f64 * power(128 - 1074)).copysign(value)
        }
        _ => value * power(128),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_the_processor_in_its_default_mode() {
        for bits in (0..32).flat_map(|shift| {
            [1u32 << shift, 0x00ab_cdef >> shift, 0x8000_0000 | 0x007f_ffff >> shift]
        }) {
            let (single, double) =
                (f32::from_bits(bits), f64::from_bits(u64::from(bits) * 0x1_0000_0001));
            assert_eq!(widen(single).to_bits(), f64::from(single).to_bits());
            assert_eq!(magnify(double).to_bits(), (double * 2.0 * (1u128 << 127) as f64).to_bits());
        }
    }
}
