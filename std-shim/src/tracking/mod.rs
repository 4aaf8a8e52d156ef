//! Answers instances that no model is for: those whose items have ids, and those of another length.
//!
//! Each module uses only those before it: `room`, `runs`, `matching`, `table`, `sieve`,
//! `roster`, `lineage`.

mod lineage;
mod matching;
mod room;
mod roster;
mod runs;
mod sieve;
mod table;

pub(crate) use lineage::{Identities, Lineage, add_stats};
