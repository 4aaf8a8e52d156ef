//! The tables of times.

use clap::ValueEnum;
use selfimp::{Kernel, Model, Strategy};

use crate::bench::{Bench, Entry};
use crate::chart::{self, Panel};
use crate::{Outcome, Setup, heading, named_row};

/// What a cell of the grid holds.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Cell {
    /// The speed-up over std, or over the faster of delaunator and spade
    SpeedUp,
    /// The speed-up over vqsort
    Vqsort,
    /// The time under `auto`, as a multiple of that under the best forced strategy
    Choice,
    /// The time under the worst model of another workload, as a multiple of that under `classic`
    Foreign,
}

fn ratio(ratio: f64) -> String {
    if ratio < 2.0 { format!("{ratio:.2}×") } else { format!("{ratio:.1}×") }
}

/// The time to beat, of the peers' times.
fn baseline(bench: &dyn Bench, times: &[f64]) -> f64 {
    if bench.peers()[0] == "std" { times[0] } else { times[0].min(times[1]) }
}

pub fn beside_peers(setup: &Setup) -> Outcome {
    let mut panels = Vec::new();
    for (call, n, kernel) in setup.cases() {
        let mut panel = Panel { title: call.name(), bars: Vec::new() };
        for bench in call.benches(setup, n)? {
            let (model, peers) = (bench.train(setup.strategy)?, bench.peers());
            let classic = bench.train(Strategy::Classic)?;
            if panel.bars.is_empty() {
                let title = format!("`{}`, {kernel} kernel:", call.name());
                heading(
                    &title,
                    &[&["strategy", "ns per item", "floor, ns", "`classic`"], &peers[..]].concat(),
                );
            }
            let own = [Entry::Ours(&model, kernel), Entry::Floor, Entry::Ours(&classic, kernel)];
            let entries: Vec<_> =
                own.into_iter().chain((0..peers.len()).map(Entry::Peer)).collect();
            let times = bench.race(&entries)?;
            let cells = [model.strategy_for(kernel, bench.output()).to_string()]
                .into_iter()
                .chain(times[..2].iter().map(|time| format!("{time:.2}")))
                .chain(times[2..].iter().map(|time| ratio(time / times[0])));
            named_row(bench.name(), bench.n(), cells);
            let speed_up = baseline(&*bench, &times[3..]) / times[0];
            panel.bars.push(chart::Bar { name: bench.name().into(), speed_up });
        }
        panels.push(panel);
    }
    setup.plot.as_deref().map_or(Ok(()), |path| chart::draw(path, &panels))
}

/// The forced strategies that can win on time.
const FORCED: [Strategy; 4] =
    [Strategy::Classic, Strategy::Template, Strategy::Follow, Strategy::Scatter];

fn train_each(bench: &dyn Bench, forced: &[Strategy]) -> Outcome<Vec<Model>> {
    [Strategy::Auto].iter().chain(forced).map(|&strategy| bench.train(strategy)).collect()
}

fn race_models(bench: &dyn Bench, models: &[Model], kernel: Kernel) -> Outcome<Vec<f64>> {
    bench.race(&models.iter().map(|model| Entry::Ours(model, kernel)).collect::<Vec<_>>())
}

/// `tries` is slow to train and to run, so it takes part only if it is asked for.
pub fn strategies(setup: &Setup) -> Outcome {
    let tries = (setup.strategy == Strategy::Tries).then_some(Strategy::Tries);
    let forced: Vec<_> = FORCED.into_iter().chain(tries).collect();
    let columns: Vec<_> = ["auto"].into_iter().chain(forced.iter().map(|one| one.name())).collect();
    for (call, n, kernel) in setup.cases() {
        heading(&format!("`{}`, {kernel} kernel, ns per item:", call.name()), &columns);
        for bench in call.benches(setup, n)? {
            let models = train_each(&*bench, &forced)?;
            let times = race_models(&*bench, &models, kernel)?;
            let mut cells: Vec<_> = times.iter().map(|time| format!("{time:.2}")).collect();
            cells[0] += &format!(" ({})", models[0].strategy_for(kernel, bench.output()));
            named_row(bench.name(), bench.n(), cells);
        }
    }
    Ok(())
}

/// A row for each workload, and a column for each call, size and kernel.
pub fn grid(setup: &Setup) -> Outcome {
    let (mut names, mut columns) = (Vec::<String>::new(), Vec::new());
    for (call, n, kernel) in setup.cases() {
        let mut foreign = Vec::new();
        if setup.cell == Cell::Foreign {
            let benches = call.benches(setup, n)?;
            foreign = benches.map(|bench| bench.train(setup.strategy)).collect::<Outcome<_>>()?;
        }
        let mut cells = Vec::new();
        for bench in call.benches(setup, n)? {
            if !names.iter().any(|name| name == bench.name()) {
                names.push(bench.name().into());
            }
            let ratio = cell(setup, &*bench, kernel, &foreign)?;
            cells.extend(ratio.map(|ratio| (bench.name().to_owned(), ratio)));
        }
        let parts = [
            (setup.calls.len(), call.name()),
            (setup.n.len(), n.to_string()),
            (setup.kernel.len(), kernel.to_string()),
        ];
        let varied: Vec<_> =
            parts.into_iter().filter(|part| part.0 > 1).map(|part| part.1).collect();
        columns.push(Column { title: varied.join(", "), cells });
    }
    if setup.worst {
        print_worst(setup, &columns)
    } else {
        print_grid(&names, &columns)
    }
    Ok(())
}

struct Column {
    title: String,
    /// Each workload's name and ratio.
    cells: Vec<(String, f64)>,
}

fn print_grid(names: &[String], columns: &[Column]) {
    let titles: Vec<_> = columns.iter().map(|column| column.title.as_str()).collect();
    println!("\n| workload | {} |\n|---|{}", titles.join(" | "), "--:|".repeat(titles.len()));
    for name in names {
        let cells = columns.iter().map(|column| {
            let found = column.cells.iter().find(|cell| cell.0 == *name);
            found.map_or(String::new(), |cell| ratio(cell.1))
        });
        println!("| `{name}` | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
}

/// A row for each call, and the other cases across.
fn print_worst(setup: &Setup, columns: &[Column]) {
    let badness = |cell: &&(String, f64)| match setup.cell {
        Cell::SpeedUp | Cell::Vqsort => -cell.1,
        Cell::Choice | Cell::Foreign => cell.1,
    };
    let across = columns.len() / setup.calls.len();
    let sizes: Vec<_> = setup.cases().take(across).map(|case| format!("n = {}", case.1)).collect();
    println!("\n| call | {} |\n|---|{}", sizes.join(" | "), "---|".repeat(across));
    for (call, columns) in setup.calls.iter().zip(columns.chunks(across)) {
        let cells = columns.iter().map(|column| {
            let worst = column.cells.iter().max_by(|a, b| badness(a).total_cmp(&badness(b)));
            worst.map_or(String::new(), |cell| format!("{} `{}`", ratio(cell.1), cell.0))
        });
        println!("| {} | {} |", call.name(), cells.collect::<Vec<_>>().join(" | "));
    }
}

fn cell(
    setup: &Setup,
    bench: &dyn Bench,
    kernel: Kernel,
    foreign: &[Model],
) -> Outcome<Option<f64>> {
    let beside = |peers: &[usize]| {
        let model = bench.train(setup.strategy)?;
        let peers = peers.iter().copied().map(Entry::Peer);
        bench.race(&[Entry::Ours(&model, kernel)].into_iter().chain(peers).collect::<Vec<_>>())
    };
    Ok(match setup.cell {
        Cell::SpeedUp => {
            let times = beside(if bench.peers()[0] == "std" { &[0] } else { &[0, 1] })?;
            Some(baseline(bench, &times[1..]) / times[0])
        }
        Cell::Vqsort => {
            let place = bench.peers().iter().position(|&peer| peer == "vqsort");
            place.map(|place| beside(&[place])).transpose()?.map(|times| times[1] / times[0])
        }
        Cell::Choice => {
            let times = race_models(bench, &train_each(bench, &FORCED)?, kernel)?;
            times[1..].iter().copied().reduce(f64::min).map(|best| times[0] / best)
        }
        Cell::Foreign => {
            let others = foreign.iter().filter(|model| model.n() == bench.n()).cloned();
            let models: Vec<_> =
                [bench.train(Strategy::Classic)?].into_iter().chain(others).collect();
            let times = race_models(bench, &models, kernel)?;
            times[1..].iter().copied().reduce(f64::max).map(|worst| worst / times[0])
        }
    })
}
