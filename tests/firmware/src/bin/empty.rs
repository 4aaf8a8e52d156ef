//! The image that the others' code is measured against.
#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    selfimp_firmware::footprint("nothing", 64, || Some(()))
}
