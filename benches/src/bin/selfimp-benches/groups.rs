//! The tables for items that move in groups: what training chooses, and what that gains.

use selfimp::compare::{Counting, Exact, Natural};
use selfimp::{Kernel, Model, Objective, Options, Output, Sorter, Strategy, Triangulator};
use selfimp_benches::{KeyWorkload, Stream};

use crate::bench::{Bench, Entry};
use crate::delaunay::Meshing;
use crate::sort::Sorting;
use crate::{Outcome, Setup, heading, row};

const BUDGETS_IN_KIB: [usize; 7] = [8, 16, 32, 64, 128, 512, 4096];

/// The strategy, or for `tries` its join.
fn choice(model: &Model, kernel: Kernel, output: Output) -> String {
    match (model.strategy_for(kernel, output), model.tries()) {
        (Strategy::Tries, Some(tries)) => format!("tries, {}", tries.join()),
        (strategy, _) => strategy.to_string(),
    }
}

fn kilobytes(model: &Model) -> String {
    format!("{:.0}", model.as_bytes().len() as f64 / 1e3)
}

/// A model that minimises comparisons, and those a key.
fn frugal(stream: &Stream<f64>, budget: Option<usize>) -> Outcome<(Model, String)> {
    let mut options = Options::default().minimizing(Objective::Comparisons);
    options.budget = budget;
    let model = Sorter::train(stream.samples(), stream.n, &options)?.model().clone();
    let mut counted = Sorter::from_model_with(model.clone(), Counting::new(Natural))?;
    stream.unseen().chunks(stream.n).try_for_each(|keys| counted.argsort(keys).map(drop))?;
    Ok((
        model,
        format!("{:.2}", counted.comparator().count() as f64 / stream.unseen().len() as f64),
    ))
}

/// The default model's choice, size and time, and its speed-up over a rival.
fn timed(
    bench: &dyn Bench,
    model: &Model,
    kernel: Kernel,
    rival: Entry<'_>,
) -> Outcome<[String; 4]> {
    let times = bench.race(&[Entry::Ours(model, kernel), rival])?;
    let speed_up = format!("{:.2}×", times[1] / times[0]);
    let choice = choice(model, kernel, bench.output());
    Ok([choice, kilobytes(model), format!("{:.2}", times[0]), speed_up])
}

pub fn beside_scratch(setup: &Setup) -> Outcome {
    setup.kernel.iter().try_for_each(|&kernel| on_kernel(setup, kernel))
}

fn on_kernel(setup: &Setup, kernel: Kernel) -> Outcome {
    if setup.calls.iter().any(|call| !call.is_mesh()) {
        let columns = [
            "for comparisons",
            "kB",
            "comparisons per key",
            "for time",
            "kB",
            "ns per key",
            "beside `classic`",
        ];
        heading(&format!("Sorting, timed on `i32` with the {kernel} kernel:"), &columns);
        for stream in setup.keys(setup.size())? {
            let (model, count) = frugal(&stream, None)?;
            let bench = Sorting::boxed(stream.map(KeyWorkload::integer), Output::Keys);
            let [auto, classic] = [bench.train(Strategy::Auto)?, bench.train(Strategy::Classic)?];
            let times = timed(&*bench, &auto, kernel, Entry::Ours(&classic, kernel))?;
            row(
                &stream,
                [choice(&model, kernel, Output::Indices), kilobytes(&model), count]
                    .into_iter()
                    .chain(times),
            );
        }
    }
    if setup.calls.iter().any(|call| call.is_mesh()) {
        let columns =
            ["predicates per point", "strategy", "kB", "ns per point", "beside delaunator"];
        heading(&format!("Triangulating `f64` with the {kernel} kernel:"), &columns);
        for stream in setup.points(setup.size())? {
            let bench = Meshing::boxed(&stream, |value| value);
            let model = bench.train(Strategy::Auto)?;
            let mut counted = Triangulator::from_model_with(model.clone(), Counting::new(Exact))?;
            stream
                .unseen()
                .chunks(stream.n)
                .try_for_each(|points| counted.triangulate(points).map(drop))?;
            let count = format!(
                "{:.1}",
                counted.predicates().count() as f64 / stream.unseen().len() as f64
            );
            row(
                &stream,
                [count].into_iter().chain(timed(&*bench, &model, kernel, Entry::Peer(0))?),
            );
        }
    }
    Ok(())
}

pub fn by_budget(setup: &Setup) -> Outcome {
    let columns = BUDGETS_IN_KIB.map(|budget| format!("{budget} KiB"));
    heading("Comparisons per key within a budget:", &columns.each_ref().map(String::as_str));
    for stream in setup.keys(setup.size())? {
        let counts = BUDGETS_IN_KIB.iter().map(|budget| Ok(frugal(&stream, Some(budget << 10))?.1));
        row(&stream, counts.collect::<Outcome<Vec<_>>>()?);
    }
    Ok(())
}
