//! The options that say how a table is to be read.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
use selfimp::Number;

use super::spelling::Mark;
use crate::input::choice::named;

#[derive(Args, Default)]
#[command(next_help_heading = "Reading the table")]
pub struct Reading {
    /// The type of the values; coordinates are i16, i32, f32 or f64 [default: the model's, an array's own, or f64]
    #[arg(long = "type", value_name = "TYPE", value_parser = named(Number::ALL, Number::name))]
    pub number: Option<Number>,
    /// The columns of data: names, patterns such as 'x_*', or numbers and ranges from 1, such as 4-9 or 4-
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// Columns to carry along with the results, beside the dates and text that are found
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub labels: Vec<String>,
    /// How a gap is written, beside an empty cell, NA, N/A, #N/A and null; may be repeated
    #[arg(long = "gap", value_name = "TEXT", allow_hyphen_values = true)]
    pub gaps: Vec<String>,
    /// One character, tab or space [default: detected]
    #[arg(long, value_parser = separator)]
    pub separator: Option<char>,
    /// The decimal mark [default: detected]
    #[arg(long, value_enum, value_name = "MARK")]
    pub decimal: Option<Mark>,
    /// Whether the first row holds names [default: detected]
    #[arg(long, value_enum)]
    pub header: Option<HasHeader>,
    /// Lines to pass over at the start
    #[arg(long, value_name = "LINES", default_value_t = 0)]
    pub skip: u64,
    /// Such as windows-1250 or shift_jis [default: UTF-8, UTF-16 or windows-1252, detected]
    #[arg(long, value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum HasHeader {
    Yes,
    No,
}

fn separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "a separator is one character, tab or space"),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("an unknown encoding")
}
