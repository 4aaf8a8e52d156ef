//! A table's rows as instances of keys or points, with their names and labels.

mod axes;
mod frames;
mod gaps;
mod keys;
mod labels;
mod matching;
mod points;
mod source;

pub use keys::Keys;
pub use labels::Labels;
pub use points::{Layout, Points};
pub use source::Input;
