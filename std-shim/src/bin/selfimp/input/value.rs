//! Numbers as text, and the step from a type's name to the type.

use std::num::IntErrorKind;

use selfimp::Number;
use selfimp::compare::Key;

use super::bits::{Bits, Rank};
use super::table::Record;

/// Why a cell is not a value.
pub enum Unreadable {
    NotANumber,
    NotWhole,
    OutOfRange,
}

pub trait Value: Key + 'static {
    fn parse(text: &str) -> Result<Self, Unreadable>;

    fn rank(self) -> Rank;

    /// Ranks past the type's end give its greatest value.
    fn from_rank(rank: Rank) -> Self;

    fn narrow(wide: f64) -> Self;
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl Value for $type {
            #[inline(always)]
            fn parse(text: &str) -> Result<Self, Unreadable> {
                let whole = text.parse::<i64>().map(i128::from).or_else(|_| parse_whole(text))?;
                whole.try_into().map_err(|_| Unreadable::OutOfRange)
            }

            fn rank(self) -> Rank {
                self.abs_diff(Self::MIN).into()
            }

            fn from_rank(rank: Rank) -> Self {
                (i128::from(rank) + i128::from(Self::MIN)).try_into().unwrap_or(Self::MAX)
            }

            fn narrow(wide: f64) -> Self {
                wide as Self
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 u8 u16 u32 u64);

/// Also takes `168.0` and `1.68e+02`, which is how many programs write a whole number.
fn parse_whole(text: &str) -> Result<i128, Unreadable> {
    let error = match text.parse::<i128>() {
        Ok(whole) => return Ok(whole),
        Err(error) => error,
    };
    if text.parse::<f64>().is_err() {
        return Err(Unreadable::NotANumber);
    } else if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) {
        return Err(Unreadable::OutOfRange);
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits: i128 = format!("{whole}{fraction}0").parse().map_err(|_| Unreadable::NotWhole)?;
    let exponent: i32 = exponent.parse().map_err(|_| Unreadable::OutOfRange)?;
    let shift = i64::from(exponent) - fraction.len() as i64 - 1;
    let scale = u32::try_from(shift.abs()).ok().and_then(|shift| 10i128.checked_pow(shift));
    if shift < 0 {
        scale
            .filter(|scale| digits % scale == 0)
            .map(|scale| digits / scale)
            .ok_or(Unreadable::NotWhole)
    } else {
        scale.and_then(|scale| digits.checked_mul(scale)).ok_or(Unreadable::OutOfRange)
    }
}

macro_rules! floats {
    ($($type:ident $bits:ident)*) => {$(
        impl Value for $type {
            #[inline(always)]
            fn parse(text: &str) -> Result<Self, Unreadable> {
                let value: Self = fast_float2::parse(text).map_err(|_| Unreadable::NotANumber)?;
                let mut mantissa = text.bytes().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
                // Digits that came out as infinity or as zero did not fit.
                let lost = (value.is_infinite() || value == 0.0) && mantissa.any(|byte| (b'1'..=b'9').contains(&byte));
                if lost { Err(Unreadable::OutOfRange) } else { Ok(value) }
            }

            fn rank(self) -> Rank {
                if self.is_sign_negative() { !self.to_bits() } else { (-self).to_bits() }.into()
            }

            fn from_rank(rank: Rank) -> Self {
                let bits = $bits::try_from(rank).unwrap_or($bits::MAX);
                if bits > $bits::MAX / 2 { -Self::from_bits(bits) } else { Self::from_bits(!bits) }
            }

            fn narrow(wide: f64) -> Self {
                wide as Self
            }
        }
    )*};
}
floats!(f32 u32 f64 u64);

/// Calls `$function::<T>(…)` for the key type that `$number` names.
macro_rules! with_key {
    ($number:expr, $function:ident $arguments:tt) => {
        $crate::input::value::with_type!($number, "keys", $function $arguments,
            I8 i8, I16 i16, I32 i32, I64 i64, U8 u8, U16 u16, U32 u32, U64 u64, F32 f32, F64 f64)
    };
}

/// Calls `$function::<T>(…)` for the coordinate type that `$number` names.
macro_rules! with_coordinate {
    ($number:expr, $function:ident $arguments:tt) => {
        $crate::input::value::with_type!($number, "coordinates", $function $arguments, I16 i16, I32 i32, F32 f32, F64 f64)
    };
}

macro_rules! with_type {
    ($number:expr, $items:literal, $function:ident $arguments:tt, $($variant:ident $type:ident),*) => {
        match $number {
            $(selfimp::Number::$variant => Ok($function::<$type> $arguments),)*
            other => {
                let known = [$(stringify!($type)),*].join(", ");
                Err($crate::failure::Failure::Usage(format!("--type {other}: {} are one of {known}", $items)))
            }
        }
    };
}

pub(crate) use {with_coordinate, with_key, with_type};

/// One type's ways, for code that is not generic.
#[derive(Clone, Copy)]
pub struct Codec {
    pub number: Number,
    /// Whether the user asked for this type, and so accepts that it rounds whole numbers.
    is_asked: bool,
    parse: fn(&str) -> Result<Rank, Unreadable>,
    parse_row: fn(&Codec, &Record, &[usize], &mut [Rank]) -> Option<()>,
    pub bits: Bits,
}

impl Codec {
    pub fn new(number: Number, is_asked: bool) -> Result<Self, crate::failure::Failure> {
        fn of<T: Value>(number: Number, is_asked: bool) -> Codec {
            Codec {
                number,
                is_asked,
                parse: |text| T::parse(text).map(T::rank),
                parse_row: |codec, row, columns, ranks| {
                    ranks.iter_mut().zip(columns).try_for_each(|(rank, &column)| {
                        let cell = row.cell(column);
                        *rank =
                            T::parse(cell).ok().filter(|_| codec.too_long(cell).is_none())?.rank();
                        Some(())
                    })
                },
                bits: Bits::of(number),
            }
        }
        with_key!(number, of(number, is_asked))
    }

    /// The error goes on from the cell's text.
    fn read(&self, text: &str) -> Result<Rank, String> {
        let number = self.number;
        (self.parse)(text).map_err(|problem| match problem {
            Unreadable::NotANumber => "is not a number".into(),
            Unreadable::NotWhole => format!("is not a whole number, which {number} needs"),
            Unreadable::OutOfRange => format!("is out of range for {number}"),
        })
    }

    /// `text` as a whole number, if it has more digits than this type keeps unasked.
    #[inline]
    fn too_long(&self, text: &str) -> Option<i128> {
        let exact = match self.number {
            Number::F64 if !self.is_asked && text.len() > 15 => 1 << f64::MANTISSA_DIGITS,
            Number::F32 if !self.is_asked && text.len() > 7 => 1 << f32::MANTISSA_DIGITS,
            _ => return None,
        };
        let fits = i128::from(i64::MIN)..=i128::from(u64::MAX);
        let digits = Some(text).filter(|text| !text.contains('.'))?;
        digits.parse().ok().filter(|whole: &i128| whole.abs() > exact && fits.contains(whole))
    }

    pub fn key(&self, text: &str) -> Result<Rank, String> {
        let Some(whole) = self.too_long(text) else { return self.read(text) };
        let keeper = if whole > i64::MAX.into() { Number::U64 } else { Number::I64 };
        Err(format!(
            "has more digits than {0} keeps; --type {keeper} keeps them all, and --type {0} rounds",
            self.number
        ))
    }

    /// The same for the `columns` of a row, if all are keys.
    pub fn keys(&self, row: &Record, columns: &[usize], ranks: &mut [Rank]) -> Option<()> {
        (self.parse_row)(self, row, columns, ranks)
    }

    pub fn coordinate(&self, text: &str) -> Result<f64, String> {
        let value = self.bits.scalar(self.read(text)?).widen();
        match self.too_long(text) {
            Some(whole) if whole != value as i128 => {
                Err(format!("has more digits than {0} keeps; --type {0} rounds it", self.number))
            }
            _ => Ok(value),
        }
    }
}
