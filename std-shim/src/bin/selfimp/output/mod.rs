//! Results as CSV, JSON, GeoJSON, NumPy arrays and SVG, the totals of `--count`, and the files that commands write.

pub mod answer;
pub mod array;
pub mod cells;
pub mod counts;
pub mod features;
pub mod file;
pub mod json;
pub mod shading;
pub mod svg;
pub mod text;
pub mod tries;
