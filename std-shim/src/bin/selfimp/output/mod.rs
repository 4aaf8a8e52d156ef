//! Results as CSV, JSON, GeoJSON and SVG, the totals of `--count`, and the files that commands write.

pub mod answer;
pub mod cells;
pub mod counts;
pub mod file;
pub mod labels;
pub mod shading;
pub mod svg;
pub mod text;
pub mod tries;
