//! What the two x86 kernels share: detection, entry points and operator boilerplate.

/// Declares the token that proves an instruction set present, and the entry points that are
/// compiled for it.
macro_rules! kernel_entry_points {
    (
        $token:ident, $enable:literal, detect: [$($feature:tt),+],
        narrow: $narrow:ty, $narrow_block:ty, wide: $wide:ty, $wide_block:ty, floats: $floats:ty $(,)?
    ) => {
        cpufeatures::new!(features, $($feature),+);

        /// Exists only where the processor has the instruction set.
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $token(());

        impl $token {
            pub(in crate::kernel) fn detect() -> Option<Self> {
                features::get().then_some(Self(()))
            }

            #[inline(always)]
            pub(in crate::kernel) fn kernel(self) -> crate::Kernel {
                crate::Kernel::$token
            }

            #[inline(always)]
            pub(in crate::kernel) fn run<R>(self, body: impl FnOnce() -> R) -> R {
                #[target_feature(enable = $enable)]
                fn enabled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: the token proves that the processor has these features.
                unsafe { enabled(body) }
            }

            #[inline(never)]
            pub(in crate::kernel) fn sort_narrow(self, lanes: &mut [i32], len: usize) {
                self.run(#[inline(always)] || crate::kernel::generic::network::sort::<$narrow>(self, lanes, len));
            }

            #[inline(never)]
            pub(in crate::kernel) fn sort_wide(self, lanes: &mut [i64], len: usize) {
                self.run(#[inline(always)] || crate::kernel::generic::network::sort::<$wide>(self, lanes, len));
            }

            #[inline(never)]
            pub(in crate::kernel) fn repair_narrow(self, lanes: &mut [i32], len: usize) -> crate::instrument::stats::Repair {
                self.run(#[inline(always)] || crate::kernel::generic::blocks::repair::<$narrow_block, super::avx2::I32x8>(self, lanes, len))
            }

            #[inline(never)]
            pub(in crate::kernel) fn repair_wide(self, lanes: &mut [i64], len: usize) -> crate::instrument::stats::Repair {
                self.run(#[inline(always)] || crate::kernel::generic::blocks::repair::<$wide_block, super::avx2::I64x4>(self, lanes, len))
            }

            #[inline(never)]
            pub(in crate::kernel) fn filter(
                self,
                edges: &[crate::kernel::generic::filter::EdgeRecord],
                points: &[[f64; 2]],
                suspects: &mut [u32],
            ) -> usize {
                self.run(#[inline(always)] || crate::kernel::generic::filter::filter::<$floats>(self, edges, points, suspects))
            }
        }
    };
}
pub(super) use kernel_entry_points;

/// Implements arithmetic operators on a wrapper of a float register.
macro_rules! operators {
    ($type:ty: $($trait:ident $method:ident $intrinsic:ident),*) => {$(
        impl core::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the wrapper is made only from its instruction set's token.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}
pub(super) use operators;

/// For a register of `W` words that holds lanes of `lane_words` words: the permutation that swaps
/// each lane `i` with lane `i ^ partner`.
#[inline(always)]
pub(super) fn partner_words<const W: usize>(partner: usize, lane_words: usize) -> [u32; W] {
    let mut words = [0; W];
    let mut word = 0;
    while word < W {
        words[word] = (word ^ (partner * lane_words)) as u32;
        word += 1;
    }
    words
}

/// A bit for each of 16 lanes that is the higher-numbered of `i` and `i ^ partner`.
#[inline(always)]
pub(super) fn upper_lanes(partner: usize) -> u16 {
    [0xaaaa, 0xcccc, 0xf0f0, 0xff00][partner.ilog2() as usize]
}
