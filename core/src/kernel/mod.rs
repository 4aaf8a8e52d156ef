//! The inner loops, once for each instruction set, and the choice between them at run time.
//!
//! Sorting kernels see only *lanes*: `i32` or `i64` values whose order is the keys' order. The
//! mesh kernel sees only edge records and `f64` points. Every kernel gives the same results.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;
mod blocks;
mod filter;
pub(crate) mod insertion;
mod integer_filter;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod network;
mod portable;
mod strays;
#[cfg(test)]
mod tests;
mod vector;
mod windows;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

use core::fmt;

pub(crate) use blocks::{is_light, is_wasteful};
pub(crate) use filter::{EdgeRecord, FILTER_LIMIT, TANGLED};
pub(crate) use integer_filter::integer_filter;
pub(crate) use strays::most_strays;
pub(crate) use vector::Lane;

use crate::Error;
use crate::order::quick;
use crate::stats::Repair;

/// The instruction set that the inner loops use. All kernels give identical results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kernel {
    /// One item at a time, with the fewest instructions. The default on microcontrollers.
    Scalar,
    /// Branch-free plain Rust that the compiler can vectorise. The default on other processors
    /// that have neither of the next two.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 F, VL, DQ and BW.
    Avx512,
}

impl Kernel {
    /// Every kernel, in the order of its place in a model's plan.
    pub const ALL: &[Self] = &[Self::Scalar, Self::Portable, Self::Avx2, Self::Avx512];

    /// The fastest kernel that this processor runs.
    pub fn best() -> Self {
        Engine::best().kernel()
    }

    /// Whether this processor runs the kernel.
    pub fn is_available(self) -> bool {
        Engine::new(self).is_ok()
    }

    /// The name that the command line and the docs use.
    pub const fn name(self) -> &'static str {
        ["scalar", "portable", "avx2", "avx512"][self as usize]
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The `u64` words that a buffer needs past its last key. Their lanes hold [`Lane::MAX`] or keys no smaller than
/// those before them, and a kernel may sort them along with the rest.
pub(crate) const PADDING: usize = 64;

/// A [`Kernel`] with the proof that this processor runs it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Engine {
    Scalar,
    Portable,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2(avx2::Avx2),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx512(avx512::Avx512),
}

/// Matches on an engine, with one arm that serves both x86 instruction sets.
macro_rules! dispatch {
    ($engine:expr, scalar => $scalar:expr, portable => $portable:expr, $isa:ident => $x86:expr $(,)?) => {
        match $engine {
            Engine::Scalar => $scalar,
            Engine::Portable => $portable,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Engine::Avx2($isa) => $x86,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Engine::Avx512($isa) => $x86,
        }
    };
}

impl Engine {
    pub(crate) fn new(kernel: Kernel) -> Result<Self, Error> {
        let engine = match kernel {
            Kernel::Scalar => Some(Self::Scalar),
            Kernel::Portable => Some(Self::Portable),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kernel::Avx2 => avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kernel::Avx512 => avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
            Kernel::Avx2 | Kernel::Avx512 => None,
        };
        engine.ok_or(Error::KernelUnavailable(kernel))
    }

    pub(crate) fn best() -> Self {
        if cfg!(target_os = "none") { Self::Scalar } else { Self::best_vector() }
    }

    pub(crate) fn best_vector() -> Self {
        Self::new(Kernel::Avx512).or_else(|_| Self::new(Kernel::Avx2)).unwrap_or(Self::Portable)
    }

    #[inline(always)]
    pub(crate) fn kernel(self) -> Kernel {
        dispatch!(self, scalar => Kernel::Scalar, portable => Kernel::Portable, isa => isa.kernel())
    }

    /// Compiles the plain loops in `body` for this instruction set. Mark it `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, body: impl FnOnce() -> R) -> R {
        // A debug build is spared compiling them three times.
        if cfg!(debug_assertions) {
            return body();
        }
        match self {
            Self::Scalar | Self::Portable => body(),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2(isa) => isa.run(body),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512(isa) => isa.run(body),
        }
    }

    /// Sorts `lanes[..len]` from scratch. [`PADDING`] follows them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn sort<L: Lane>(self, lanes: &mut [L], len: usize) {
        dispatch!(self,
            scalar => quick::sort_by(&mut lanes[..len], L::lt),
            portable => if cfg!(target_os = "none") { quick::sort_by(&mut lanes[..len], L::lt) } else { lanes[..len].sort_unstable() },
            isa => match L::by_width(lanes) {
                vector::ByWidth::Narrow(lanes) => isa.sort_narrow(lanes, len),
                vector::ByWidth::Wide(lanes) => isa.sort_wide(lanes, len),
            },
        )
    }

    /// Certifies that `lanes[..len]` are sorted, or sorts them if they nearly are. After a miss
    /// they hold nothing of use. [`PADDING`] of [`Lane::MAX`] follows them, and then room for
    /// [`most_strays`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn repair<L: Lane>(self, lanes: &mut [L], len: usize) -> Repair {
        dispatch!(self,
            scalar => insertion::repair(&mut lanes[..len]),
            portable => portable::repair(lanes, len),
            isa => match L::by_width(lanes) {
                vector::ByWidth::Narrow(lanes) => isa.repair_narrow(lanes, len),
                vector::ByWidth::Wide(lanes) => isa.repair_wide(lanes, len),
            },
        )
    }

    /// Lists the edges that floating point cannot prove right; see [`filter`]. The scalar kernel
    /// has no such pass, but for [`integer_filter`], and returns `None`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn filter(
        self,
        edges: &[EdgeRecord],
        points: &[[f64; 2]],
        suspects: &mut [u32],
    ) -> Option<usize> {
        dispatch!(self,
            scalar => None,
            portable => Some(portable::filter(edges, points, suspects)),
            isa => Some(isa.filter(edges, points, suspects)),
        )
    }
}
