//! Numbers as text, and the step from a type's name to the type.

use std::io::{self, Write};
use std::num::IntErrorKind;

use selfimp::compare::Key;

/// Why a cell is not a value.
pub enum Unreadable {
    NotANumber,
    NotWhole,
    OutOfRange,
}

pub trait Value: Key {
    const NAME: &str;

    fn parse(text: &str) -> Result<Self, Unreadable>;

    /// JSON has no infinity and no NaN, so those are strings.
    fn write_json(self, out: &mut impl Write) -> io::Result<()>;
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl Value for $type {
            const NAME: &str = stringify!($type);

            fn parse(text: &str) -> Result<Self, Unreadable> {
                parse_whole(text)?.try_into().map_err(|_| Unreadable::OutOfRange)
            }

            fn write_json(self, out: &mut impl Write) -> io::Result<()> {
                write!(out, "{self}")
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 u8 u16 u32 u64);

/// Also takes `168.0`, which is how many programs write a whole number.
fn parse_whole(text: &str) -> Result<i128, Unreadable> {
    let whole =
        text.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
    whole.map_or(text, |(whole, _)| whole).parse::<i128>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => Unreadable::OutOfRange,
        _ if text.parse::<f64>().is_ok() => Unreadable::NotWhole,
        _ => Unreadable::NotANumber,
    })
}

macro_rules! floats {
    ($($type:ident)*) => {$(
        impl Value for $type {
            const NAME: &str = stringify!($type);

            fn parse(text: &str) -> Result<Self, Unreadable> {
                let value: Self = text.parse().map_err(|_| Unreadable::NotANumber)?;
                let mut mantissa = text.bytes().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
                // Digits that came out as infinity or as zero did not fit.
                let lost = (value.is_infinite() || value == 0.0) && mantissa.any(|byte| (b'1'..=b'9').contains(&byte));
                if lost { Err(Unreadable::OutOfRange) } else { Ok(value) }
            }

            fn write_json(self, out: &mut impl Write) -> io::Result<()> {
                match self {
                    _ if self.is_finite() => write!(out, "{self:?}"),
                    _ if self.is_nan() && self.is_sign_negative() => write!(out, "\"-NaN\""),
                    _ => write!(out, "\"{self}\""),
                }
            }
        }
    )*};
}
floats!(f32 f64);

/// Calls `$function::<T>(…)` for the key type that `$number` names.
macro_rules! with_key {
    ($number:expr, $function:ident $arguments:tt) => {
        $crate::value::with_type!($number, "keys", $function $arguments,
            I8 i8, I16 i16, I32 i32, I64 i64, U8 u8, U16 u16, U32 u32, U64 u64, F32 f32, F64 f64)
    };
}

/// Calls `$function::<T>(…)` for the coordinate type that `$number` names.
macro_rules! with_coordinate {
    ($number:expr, $function:ident $arguments:tt) => {
        $crate::value::with_type!($number, "coordinates", $function $arguments, I16 i16, I32 i32, F32 f32, F64 f64)
    };
}

macro_rules! with_type {
    ($number:expr, $items:literal, $function:ident $arguments:tt, $($variant:ident $type:ident),*) => {
        match $number {
            $(selfimp::Number::$variant => $function::<$type> $arguments,)*
            other => {
                let known = [$(stringify!($type)),*].join(", ");
                Err($crate::failure::Failure::Usage(format!("--type {other}: {} are one of {known}", $items)))
            }
        }
    };
}

pub(crate) use {with_coordinate, with_key, with_type};

/// Writes `items` with commas between them.
pub fn write_list<W: Write, I>(
    out: &mut W,
    items: impl IntoIterator<Item = I>,
    mut write: impl FnMut(&mut W, I) -> io::Result<()>,
) -> io::Result<()> {
    for (at, item) in items.into_iter().enumerate() {
        out.write_all(if at > 0 { b"," } else { b"" })?;
        write(out, item)?;
    }
    Ok(())
}
