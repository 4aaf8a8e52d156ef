//! The kernel for microcontrollers: one item at a time, in the fewest instructions.

pub(crate) mod insertion;
pub(super) mod integer_filter;
pub(super) mod merge;

/// Stops the compiler from unrolling the loop that calls this. On a Cortex-M it unrolls every small
/// loop, and one that seldom runs twice then only runs out of registers.
#[inline(always)]
#[allow(unsafe_code)]
fn keep_rolled() {
    // SAFETY: there is no instruction in it.
    #[cfg(all(target_arch = "arm", not(miri)))]
    unsafe {
        core::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// The same pointer, as far as the compiler knows another. That stops it from keeping a counter for each offset that a
/// rare branch uses, for which a Cortex-M has no registers. It also keeps the loop rolled.
#[inline(always)]
#[allow(unsafe_code, unused_mut)]
fn opaque<T>(mut pointer: *const T) -> *const T {
    // SAFETY: there is no instruction in it, so the pointer comes back as it was.
    #[cfg(all(target_arch = "arm", not(miri)))]
    unsafe {
        core::arch::asm!("/* {0} */", inout(reg) pointer, options(readonly, nostack, preserves_flags));
    }
    pointer
}
