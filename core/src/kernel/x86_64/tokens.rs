//! Proofs that the processor has an instruction set.
#![allow(unsafe_code)]

use crate::Kernel;

macro_rules! token {
    ($token:ident in $features:ident, enable: $enable:literal, detect: [$($feature:tt),+]) => {
        cpufeatures::new!($features, $($feature),+);

        /// Exists only where the processor has the instruction set.
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $token(());

        impl $token {
            pub(in crate::kernel) fn detect() -> Option<Self> {
                $features::get().then_some(Self(()))
            }

            #[inline(always)]
            pub(in crate::kernel) fn kernel(self) -> Kernel {
                Kernel::$token
            }

            /// Compiles `body`, if it is inlined, for the instruction set.
            #[inline(always)]
            pub(in crate::kernel) fn run<R>(self, body: impl FnOnce() -> R) -> R {
                #[target_feature(enable = $enable)]
                fn enabled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: the token proves that the processor has these features.
                unsafe { enabled(body) }
            }
        }
    };
}

token! {
    Avx2 in avx2_features,
    enable: "avx2,bmi1,bmi2,popcnt",
    detect: ["avx2", "bmi1", "bmi2", "popcnt"]
}

token! {
    Avx512 in avx512_features,
    enable: "avx512f,avx512vl,avx512dq,avx512bw,bmi1,bmi2,popcnt",
    detect: ["avx512f", "avx512vl", "avx512dq", "avx512bw", "avx2", "fma", "bmi1", "bmi2", "popcnt"]
}

/// Detecting AVX-512 checks for these features too.
impl From<Avx512> for Avx2 {
    #[inline(always)]
    fn from(_: Avx512) -> Self {
        Self(())
    }
}
