//! The calls whose instructions `tests/arm count` counts, between two marks in an emulator's log.
//!
//! `prepare FOLDER` trains and saves, which would flood that log. `run FOLDER` then makes the calls: with the best
//! kernel, with the portable one, and with the peer. It prints each row's name and its number of items.

use std::error::Error;
use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};

use selfimp::{Kernel, Options, Output, Sorter, Strategy, Triangulator};
use selfimp_benches::{KeyWorkload, PointWorkload};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const N: usize = 1024;

/// The instances that settle a workspace, and then those that are counted.
const EARLY: usize = 4;
const COUNTED: usize = 8;

const KEYS: [KeyWorkload; 4] =
    [KeyWorkload::Fixed, KeyWorkload::Jitter1, KeyWorkload::Ties, KeyWorkload::Uniform];
const POINTS: [PointWorkload; 3] =
    [PointWorkload::Jitter2, PointWorkload::Drift, PointWorkload::Uniform];

#[allow(unsafe_code, reason = "the log shows it under this name")]
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn start_counting() {
    black_box(1);
}

#[allow(unsafe_code, reason = "the log shows it under this name")]
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn stop_counting() {
    black_box(2);
}

fn count<T: Clone>(items: &[T], mut call: impl FnMut(&mut [T]) -> Outcome) -> Outcome {
    let mut items = items.to_vec();
    let (early, counted) = items.split_at_mut(EARLY * N);
    early.chunks_mut(N).try_for_each(&mut call)?;
    start_counting();
    counted.chunks_mut(N).try_for_each(|instance| call(black_box(instance)))?;
    stop_counting();
    Ok(())
}

fn save(path: PathBuf, values: &[f64]) -> Outcome {
    Ok(fs::write(path, values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>())?)
}

fn load(path: PathBuf) -> Outcome<Vec<f64>> {
    Ok(fs::read(path)?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
}

fn prepare(folder: &Path) -> Outcome {
    let options = &Options::default();
    for workload in KEYS {
        let (stream, path) =
            (workload.generate(N, 2000, EARLY + COUNTED, 1), folder.join(workload.name()));
        Sorter::train(stream.samples(), N, options)?.save(path.with_extension("f64"))?;
        Sorter::train(stream.map(KeyWorkload::integer).samples(), N, options)?
            .save(path.with_extension("i32"))?;
        save(path.with_extension("keys"), stream.unseen())?;
    }
    for workload in POINTS {
        let (stream, path) =
            (workload.generate(N, 300, EARLY + COUNTED, 1), folder.join(workload.name()));
        Triangulator::train(stream.samples(), N, options)?.save(path.with_extension("mesh"))?;
        save(path.with_extension("points"), stream.unseen().as_flattened())?;
    }
    Ok(())
}

fn row(call: &str, workload: String, strategy: Strategy) {
    println!("{call} | `{workload}` | {N} | {strategy}\t{}", COUNTED * N);
}

fn run(folder: &Path) -> Outcome {
    let kernels = [Kernel::best(), Kernel::Portable];
    for name in KEYS.map(KeyWorkload::name) {
        let path = folder.join(&name);
        let keys: Vec<i32> =
            load(path.with_extension("keys"))?.iter().map(KeyWorkload::integer).collect();
        let sorter = Sorter::<i32>::load(path.with_extension("i32"))?;
        for kernel in kernels {
            let mut sorter = sorter.clone();
            sorter.set_kernel(kernel)?;
            count(&keys, |keys| Ok(sorter.sort(keys)?))?;
        }
        count(&keys, |keys| {
            keys.sort_unstable();
            Ok(())
        })?;
        row("sort `i32`", name, sorter.model().strategy_for(kernels[0], Output::Keys));
    }
    for name in KEYS.map(KeyWorkload::name) {
        let path = folder.join(&name);
        let (keys, sorter) =
            (load(path.with_extension("keys"))?, Sorter::<f64>::load(path.with_extension("f64"))?);
        for kernel in kernels {
            let mut sorter = sorter.clone();
            sorter.set_kernel(kernel)?;
            count(&keys, |keys| Ok(black_box(sorter.argsort(keys)).map(drop)?))?;
        }
        count(&keys, |keys| {
            let mut order: [u32; N] = std::array::from_fn(|index| index as u32);
            black_box(&mut order)
                .sort_unstable_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
            Ok(())
        })?;
        row("argsort `f64`", name, sorter.model().strategy_for(kernels[0], Output::Indices));
    }
    for name in POINTS.map(PointWorkload::name) {
        let path = folder.join(&name);
        let (values, mesher) = (
            load(path.with_extension("points"))?,
            Triangulator::<f64>::load(path.with_extension("mesh"))?,
        );
        let points: &[[f64; 2]] = values.as_chunks().0;
        for kernel in kernels {
            let mut mesher = mesher.clone();
            mesher.set_kernel(kernel)?;
            count(points, |points| Ok(black_box(mesher.triangulate(points)).map(drop)?))?;
        }
        let theirs: Vec<_> = points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect();
        count(&theirs, |points| {
            black_box(delaunator::triangulate(points));
            Ok(())
        })?;
        row("mesh `f64`", name, mesher.model().strategy());
    }
    Ok(())
}

fn main() -> Outcome {
    match &std::env::args().collect::<Vec<_>>()[1..] {
        [task, folder] if task == "prepare" => prepare(folder.as_ref()),
        [task, folder] if task == "run" => run(folder.as_ref()),
        _ => Err("usage: instructions prepare|run FOLDER".into()),
    }
}
