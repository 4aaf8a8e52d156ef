//! The registers of x86-64.

mod avx2;
mod avx512;
mod shared;

pub(super) use avx2::Avx2;
pub(super) use avx512::Avx512;
