//! Puts indices in order with as few comparisons as it can, from scratch or from a prediction.

pub(crate) mod gallop;
pub(crate) mod merge;
