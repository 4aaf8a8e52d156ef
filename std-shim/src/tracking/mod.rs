//! Answers instances that no model is for: those whose items have ids, and those of another length.
//!
//! Each module uses only those before it: `room`, `runs`, `roster`, `lineage`.

mod lineage;
mod room;
mod roster;
mod runs;

pub(crate) use lineage::{Identities, Lineage, add_stats};
