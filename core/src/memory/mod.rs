//! Where data lives: in the caller's words during operation, and in the caller's allocator during
//! training.

pub(crate) mod arena;
pub(crate) mod blocks;
#[cfg(feature = "alloc")]
pub(crate) mod buffer;
pub(crate) mod carve;
#[cfg(feature = "alloc")]
pub(crate) mod heap;
pub(crate) mod stack;
