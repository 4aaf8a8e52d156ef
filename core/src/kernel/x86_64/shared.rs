//! What the two x86 kernels share: entry points and operator boilerplate.

/// Compiles the generic algorithms for an instruction set. Each width of lane has a register, a
/// block of 16 lanes, and a register whose squares can be transposed.
macro_rules! kernel_entry_points {
    (
        $token:ident,
        narrow: $narrow:ty, $narrow_block:ty, $narrow_square:ty,
        wide: $wide:ty, $wide_block:ty, $wide_square:ty,
        floats: $floats:ty $(,)?
    ) => {
        impl $token {
            #[inline(never)]
            pub(in crate::kernel) fn sort_narrow(self, lanes: &mut [i32], len: usize) {
                self.run(
                    #[inline(always)]
                    || crate::kernel::generic::network::sort::<$narrow>(self, lanes, len),
                );
            }

            #[inline(never)]
            pub(in crate::kernel) fn sort_wide(self, lanes: &mut [i64], len: usize) {
                self.run(
                    #[inline(always)]
                    || crate::kernel::generic::network::sort::<$wide>(self, lanes, len),
                );
            }

            #[inline(never)]
            pub(in crate::kernel) fn repair_narrow(
                self,
                lanes: &mut [i32],
                len: usize,
            ) -> crate::instrument::stats::Repair {
                self.run(
                    #[inline(always)]
                    || {
                        crate::kernel::generic::blocks::repair::<$narrow_block, $narrow_square>(
                            self, lanes, len,
                        )
                    },
                )
            }

            #[inline(never)]
            pub(in crate::kernel) fn repair_wide(
                self,
                lanes: &mut [i64],
                len: usize,
            ) -> crate::instrument::stats::Repair {
                self.run(
                    #[inline(always)]
                    || {
                        crate::kernel::generic::blocks::repair::<$wide_block, $wide_square>(
                            self, lanes, len,
                        )
                    },
                )
            }

            #[inline(never)]
            pub(in crate::kernel) fn filter(
                self,
                edges: &[crate::kernel::generic::filter::EdgeRecord],
                points: &[[f64; 2]],
                suspects: &mut [u32],
            ) -> usize {
                self.run(
                    #[inline(always)]
                    || {
                        crate::kernel::generic::filter::filter::<$floats>(
                            self, edges, points, suspects,
                        )
                    },
                )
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

// These are tables, because a loop would be unrolled anew at each of a network's thousands of steps.

/// For a register of `W` words: the permutation that swaps each word `i` with word `i ^ partner`.
#[inline(always)]
pub(super) fn partner_words<const W: usize>(partner: usize) -> [u32; W] {
    let table = const {
        let (mut table, mut entry) = ([[0; W]; W], 0);
        while entry < W * W {
            table[entry / W][entry % W] = ((entry / W) ^ (entry % W)) as u32;
            entry += 1;
        }
        table
    };
    table[partner]
}

/// A bit for each of 16 lanes that is the higher-numbered of `i` and `i ^ partner`.
#[inline(always)]
pub(super) const fn upper_lanes(partner: usize) -> u16 {
    match partner {
        8.. => 0xff00,
        4.. => 0xf0f0,
        2.. => 0xcccc,
        _ => 0xaaaa,
    }
}
