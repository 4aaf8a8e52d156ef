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
