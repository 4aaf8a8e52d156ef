//! Judges what a table's columns are, from their names, its first rows and the user's hints.
//!
//! The result is a [`Form`]. No row is used up on the way, and no value is read.

mod axes;
mod columns;
mod description;
mod hints;
mod index;
mod keys;
mod pattern;
mod points;

pub use columns::Columns;
pub use description::{Form, Long};
pub use hints::{Hints, Layout};
pub use keys::of_keys;
pub use points::of_points;
