//! Times contenders in turn, on the same unseen instances.

use std::hint::black_box;
use std::time::{Duration, Instant};

use selfimp_benches::Stream;

use crate::Outcome;

pub const PASSES: usize = 5;

/// A batch is small enough to stay in the cache, and large enough to dwarf reading the clock.
const BATCH_ITEMS: usize = 8192;

/// An Intel core powers its vector units down in other code, and runs them slowly while they wake.
const WAKE: Duration = Duration::from_millis(1);

/// Prepares its own input from a batch, and returns the time that answering it took.
pub type Contender<'a, T> = Box<dyn FnMut(&[T]) -> Duration + 'a>;

pub fn timed(task: impl FnOnce()) -> Duration {
    let start = Instant::now();
    task();
    start.elapsed()
}

/// Each contender's nanoseconds an item. Every pass has fresh contenders, and every batch counts
/// with its median pass, which drops interruptions and busy neighbours but keeps slow instances.
pub fn race<'a, T>(
    stream: &Stream<T>,
    field: impl Fn() -> Outcome<Vec<Contender<'a, T>>>,
) -> Outcome<Vec<f64>> {
    let batches = stream.unseen().chunks(BATCH_ITEMS.next_multiple_of(stream.n));
    let mut twins = field()?;
    let mut times = vec![vec![[Duration::ZERO; PASSES]; batches.len()]; twins.len()];
    let latest = &stream.samples()[stream.samples().len() - stream.n..];
    for pass in 0..PASSES {
        for ((mut contender, twin), times) in field()?.into_iter().zip(&mut twins).zip(&mut times) {
            // A stream's first instance has none before it, which would dominate a short run.
            let first = contender(latest);
            scramble_branch_predictor(pass as u64);
            if first < 20 * WAKE {
                wake(twin, latest);
            }
            for (batch, time) in batches.clone().zip(times) {
                time[pass] = contender(batch);
            }
        }
    }
    let totals = times
        .iter_mut()
        .map(|batches| batches.iter_mut().map(|passes| median(passes)).sum::<Duration>());
    Ok(totals.map(|total| total.as_secs_f64() * 1e9 / stream.unseen().len() as f64).collect())
}

/// The median seconds of each whole run, turn about.
pub fn medians(runs: &mut [&mut dyn FnMut() -> Outcome<Duration>]) -> Outcome<Vec<f64>> {
    let mut times = vec![Vec::new(); runs.len()];
    for pass in 0..PASSES {
        for (run, times) in runs.iter_mut().zip(&mut times) {
            scramble_branch_predictor(pass as u64);
            times.push(run()?);
        }
    }
    Ok(times.iter_mut().map(|times| median(times).as_secs_f64()).collect())
}

pub fn median(times: &mut [Duration]) -> Duration {
    *times.select_nth_unstable(times.len() / 2).1
}

/// Runs a contender's `twin`, so that the contender itself learns nothing from it.
fn wake<T>(twin: &mut Contender<'_, T>, instance: &[T]) {
    let start = Instant::now();
    while start.elapsed() < WAKE {
        twin(instance);
    }
}

/// A short table would otherwise be remembered from one pass or contender to the next.
fn scramble_branch_predictor(seed: u64) {
    let mut state = seed;
    for _ in 0..1 << 20 {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        if state >> 63 == 1 {
            black_box(state);
        }
    }
}
