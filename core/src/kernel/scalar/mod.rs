//! The kernel for microcontrollers: one item at a time, in the fewest instructions.

pub(crate) mod insertion;
pub(super) mod integer_filter;
pub(super) mod merge;
