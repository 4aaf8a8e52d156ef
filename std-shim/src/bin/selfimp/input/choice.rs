//! A value on the command line that is one of the library's names.

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Parses one of `all` by its name.
pub fn named<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value) == text).ok_or("an unknown name")
    })
}
