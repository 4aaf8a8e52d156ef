//! The least that sorts with `template`: validation, set-up, repair and the fallback.
#![no_std]
#![no_main]

use core::hint::black_box;

use selfimp_core::{Job, Model, compare::Natural, only, sort};
use selfimp_firmware::generated::jitter1::{MODEL, N, WORKSPACE_WORDS};
use selfimp_firmware::generated::{JITTER1, UNIFORM};

fn run() -> Option<()> {
    let storage = cortex_m::singleton!(: [u64; WORKSPACE_WORDS] = [0; WORKSPACE_WORDS])?;
    let keys = cortex_m::singleton!(: [i32; N] = [0; N])?;
    let model = Model::only(Job::Sort, only::Template, black_box(MODEL)).ok()?;
    let mut workspace = sort::Workspace::only(only::Template, &model, &mut storage[..]).ok()?;
    for instance in JITTER1.as_chunks().0.iter().chain(UNIFORM.as_chunks().0) {
        *keys = *instance;
        workspace.sort(&model, &mut Natural, black_box(keys)).ok()?;
        keys.is_sorted().then_some(())?;
    }
    Some(())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    selfimp_firmware::footprint("one template sort", 512, run)
}
