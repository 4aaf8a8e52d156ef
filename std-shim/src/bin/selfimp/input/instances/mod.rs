//! A table's rows as instances of keys or points, with their names and labels.

mod census;
mod frames;
mod gaps;
mod keys;
mod labels;
mod matching;
mod name;
mod points;
mod sighting;
mod sightings;
mod source;

pub use frames::Numbering;
pub use keys::Keys;
pub use labels::Labels;
pub use points::Points;
pub use source::Input;
