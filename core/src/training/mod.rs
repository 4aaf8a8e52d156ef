//! What the training of both jobs shares.

pub(crate) mod dependence;
pub(crate) mod mean;
pub(crate) mod partition;
pub(crate) mod samples;
pub(crate) mod shortlist;
pub(crate) mod tries;
