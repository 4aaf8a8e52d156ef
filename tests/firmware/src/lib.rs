//! What the images share: their data, two ways to measure, and the way out.
#![no_std]

mod digest;

use core::hint::black_box;

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::debug;
use defmt_semihosting as _;
use selfimp_core::delaunay::Mesh;

/// What `run` generates: the exported models, and instances with the digests of their meshes.
#[allow(clippy::all)]
pub mod generated {
    include!(concat!(env!("SELFIMP_GENERATED"), "/generated.rs"));
}

pub fn digest(mesh: Mesh<'_>) -> u32 {
    digest::digest(
        mesh.triangles(),
        mesh.hull(),
        mesh.duplicates().iter().map(|pair| [pair.dropped, pair.kept]),
    )
}

pub fn exit(passed: bool) -> ! {
    loop {
        debug::exit(if passed { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    defmt::println!("panicked");
    exit(false)
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    defmt::println!("hard fault");
    exit(false)
}

/// Counts instructions: under QEMU's `-icount shift=5`, a tick of SysTick is 1.25 of them.
pub struct Counter(());

impl Counter {
    const TICKS: u32 = 0x00ff_ffff;

    pub fn start(mut timer: SYST) -> Self {
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(Self::TICKS);
        timer.enable_counter();
        Self(())
    }

    /// Adds the task's instructions to `total`. They must be fewer than 20 million.
    pub fn add<R>(&self, total: &mut u32, task: impl FnOnce() -> R) -> R {
        let before = SYST::get_current();
        let result = black_box(task());
        *total += (before.wrapping_sub(SYST::get_current()) & Self::TICKS) * 5 / 4;
        result
    }
}

/// The most stack that `task` uses, in bytes, found by painting the stack first.
#[inline(never)]
pub fn stack_of(task: &mut dyn FnMut()) -> usize {
    const PAINT: u32 = 0xc5c5_5c5c;
    const WORDS: usize = 16 * 1024;
    let top = cortex_m::register::msp::read() as *mut u32;
    // SAFETY: the words below the stack pointer are RAM that nothing uses, and interrupts are off.
    unsafe {
        for depth in 1..=WORDS {
            top.sub(depth).write_volatile(PAINT);
        }
        black_box(task)();
        let mut depth = WORDS;
        while depth > 0 && top.sub(depth).read_volatile() == PAINT {
            depth -= 1;
        }
        4 * depth
    }
}

/// The whole of an image that is there to be weighed. Every such image holds the same data, so
/// that they differ only in code.
pub fn footprint(name: &str, most_stack: usize, task: fn() -> Option<()>) -> ! {
    use generated::*;
    black_box((jitter1::MODEL, JITTER1, UNIFORM, jitter2::MODEL, JITTER2, JITTER2_DIGESTS));
    black_box((DEGENERATE, DEGENERATE_DIGESTS, cocircular::MODEL, COCIRCULAR, COCIRCULAR_DIGESTS));
    // So do they all hold the compiler's routines for copying and clearing, as any firmware does.
    let (mut words, mut bytes) = ([0u64; 2], [0u8; 2]);
    black_box(&mut words[..]).copy_from_slice(black_box(&[1, 2][..]));
    black_box(&mut words[..]).fill(0);
    black_box(&mut bytes[..]).copy_within(black_box(..1), black_box(1));
    let mut is_right = false;
    let stack = stack_of(&mut || is_right = task().is_some());
    defmt::println!(
        "{=str}: {=usize} bytes of stack (at most {=usize}), answers right: {=bool}",
        name,
        stack,
        most_stack,
        is_right
    );
    exit(is_right && stack <= most_stack)
}
