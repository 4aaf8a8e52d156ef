//! Triangulates `f32` points on circles, which takes the predicates to their widest integers.
#![no_std]
#![no_main]

use core::hint::black_box;

use selfimp_core::{Job, Model, compare::Exact, delaunay, only};
use selfimp_firmware::generated::cocircular::{MODEL, N, WORKSPACE_WORDS};
use selfimp_firmware::generated::*;

fn run() -> Option<()> {
    let storage = cortex_m::singleton!(: [u64; WORKSPACE_WORDS] = [0; WORKSPACE_WORDS])?;
    let model = Model::only(Job::Delaunay, only::Template, black_box(MODEL)).ok()?;
    let mut workspace = delaunay::Workspace::only(only::Template, &model, &mut storage[..]).ok()?;
    for (points, &digest) in COCIRCULAR.chunks(N).zip(COCIRCULAR_DIGESTS) {
        let mesh = workspace.triangulate(&model, &mut Exact, black_box(points)).ok()?;
        (selfimp_firmware::digest(mesh) == digest).then_some(())?;
    }
    Some(())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    selfimp_firmware::footprint("f32 triangulation, cocircular", 4096, run)
}
