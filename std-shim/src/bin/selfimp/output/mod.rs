//! Results as CSV, JSON and SVG, the totals of `--count`, and the files that commands write.

pub mod answer;
pub mod counts;
pub mod file;
pub mod labels;
pub mod svg;
pub mod text;
pub mod tries;
