//! What training costs, beside what `classic` takes over the same samples.
#![allow(unsafe_code, reason = "`Allocator` is an unsafe trait")]

use std::alloc::Layout;
use std::cell::Cell;
use std::hint::black_box;
use std::ptr::NonNull;
use std::time::Duration;

use allocator_api2::alloc::{AllocError, Allocator, Global};
use selfimp::compare::{By, Comparator, Natural};
use selfimp::{Error, Options, Sorter, Strategy, Triangulator};
use selfimp_benches::Stream;
use selfimp_core::{delaunay, sort};

use crate::race::timed;
use crate::{Outcome, Setup, heading, row};

const COLUMNS: [&str; 5] = ["samples", "ms", "× `classic`", "peak MB", "model kB"];

/// Notes the most bytes that were out at once.
#[derive(Default)]
struct Peak {
    now: Cell<usize>,
    most: Cell<usize>,
}

// SAFETY: every call goes to `Global` unchanged.
unsafe impl Allocator for Peak {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        self.now.set(self.now.get() + layout.size());
        self.most.set(self.most.get().max(self.now.get()));
        Global.allocate(layout)
    }

    unsafe fn deallocate(&self, pointer: NonNull<u8>, layout: Layout) {
        self.now.set(self.now.get() - layout.size());
        // SAFETY: the caller's promise.
        unsafe { Global.deallocate(pointer, layout) }
    }
}

fn best_of_three<R>(mut task: impl FnMut() -> Result<R, Error>) -> Outcome<(Duration, R)> {
    let mut result = Err(Error::NoSamples);
    let times = [(); 3].map(|()| timed(|| result = task()));
    Ok((times[0].min(times[1]).min(times[2]), result?))
}

/// `train` returns the model's size.
fn report<T>(
    stream: &Stream<T>,
    train: impl Fn(&Peak) -> Result<usize, Error>,
    mut classic: impl FnMut(&[T]) -> Result<(), Error>,
) -> Outcome {
    let peak = Peak::default();
    let (time, bytes) = best_of_three(|| train(&peak))?;
    let (scratch, ()) =
        best_of_three(|| stream.samples().chunks(stream.n).try_for_each(&mut classic))?;
    let figures = [
        time.as_secs_f64() * 1e3,
        time.div_duration_f64(scratch),
        peak.most.get() as f64 / 1e6,
        bytes as f64 / 1e3,
    ];
    row(
        stream,
        [stream.training.to_string()]
            .into_iter()
            .chain(figures.map(|figure| format!("{figure:.1}"))),
    );
    Ok(())
}

fn sorting(setup: &Setup, title: &str, comparator: impl Comparator<f64> + Copy) -> Outcome {
    heading(title, &COLUMNS);
    for stream in setup.keys(setup.size())? {
        let (samples, n) = (stream.samples(), stream.n);
        let mut classic = Sorter::train_with(
            samples,
            n,
            comparator,
            &Options::default().with_strategy(Strategy::Classic),
        )?;
        let mut sorted = vec![0.0; n];
        let train = |peak: &Peak| {
            Ok(sort::train(samples, n, &mut { comparator }, &setup.options(), peak)?
                .as_bytes()
                .len())
        };
        report(&stream, train, |keys| classic.sort_into(keys, black_box(&mut sorted)))?;
    }
    Ok(())
}

pub fn costs(setup: &Setup) -> Outcome {
    sorting(setup, "Training to sort f64, for time", Natural)?;
    sorting(setup, "Training to sort, for comparisons", By(f64::total_cmp))?;
    heading("Training to triangulate", &COLUMNS);
    for stream in setup.points(setup.size())? {
        let (samples, n) = (stream.samples(), stream.n);
        let mut classic =
            Triangulator::train(samples, n, &Options::default().with_strategy(Strategy::Classic))?;
        let train =
            |peak: &Peak| Ok(delaunay::train(samples, n, &setup.options(), peak)?.as_bytes().len());
        report(&stream, train, |points| {
            classic.triangulate(points).map(|mesh| _ = black_box(mesh))
        })?;
    }
    Ok(())
}
