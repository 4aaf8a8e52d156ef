//! The vector algorithms, each written once over the traits in [`vector`] and [`filter`].

pub(super) mod blocks;
pub(super) mod filter;
pub(super) mod lane;
#[cfg_attr(not(x86_kernels), expect(dead_code, reason = "the portable kernel sorts with std"))]
pub(super) mod network;
pub(super) mod strays;
pub(super) mod vector;
pub(super) mod windows;
