//! How keys and points are compared. Every answer that the crate gives rests on these.
//!
//! | job | items | judged by |
//! |---|---|---|
//! | sort | any [`Key`] | [`Natural`], or [`Resolution`] for a stated precision |
//! | sort | any `Clone` type | [`By`] |
//! | Delaunay | `[T; 2]` for any [`Coordinate`] | [`Exact`] |
//!
//! [`Counting`] wraps any of them. The traits are sealed, and what they inherit from their private
//! halves is no part of the interface.

mod comparator;
mod coordinate;
mod counting;
mod encoding;
mod exact;
mod float_filter;
mod key;
pub(crate) mod lines;
mod pivots;
mod predicates;
mod subnormal;
mod watching;
mod wide;

pub use comparator::{By, Comparator, Natural, Resolution};
pub(crate) use comparator::{Codes, Pivot};
pub use coordinate::Coordinate;
pub use counting::Counting;
pub(crate) use encoding::Encoding;
pub use key::{Fixed, Key};
pub use pivots::WithPivots;
pub(crate) use predicates::Counter;
pub use predicates::{Exact, Predicates};
pub(crate) use watching::Watching;
