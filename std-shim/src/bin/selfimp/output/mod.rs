//! Results as CSV, JSON and SVG, and the totals of `--count`.

pub mod answer;
pub mod counts;
pub mod labels;
pub mod svg;
pub mod text;
