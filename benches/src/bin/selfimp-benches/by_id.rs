//! The tables for items that come and go. All are untrained: the self-improving types see a whole
//! stream, from its first instance on.

use std::hint::black_box;
use std::time::Duration;

use selfimp::{Learning, Options, SelfImprovingSorter, SelfImprovingTriangulator, Strategy};
use selfimp_benches::{Crowd, Frame, tracks};

use crate::race::{medians, timed};
use crate::{Outcome, Setup, heading, instances, named_row};

/// The items of the `missing` workload.
const FEW: usize = 30;

/// The instances of the table `turnover`, in tenths, and their items.
const TENTH: usize = 100_000;
const TURNOVER_ITEMS: usize = 32;

/// An instance in each contender's form.
struct Instance {
    frame: Frame,
    keys: Vec<f64>,
    peer_points: Vec<delaunator::Point>,
}

/// Instances that are copied into the cache together, before the clock starts.
fn batches(frames: &[Frame]) -> impl Iterator<Item = Vec<Instance>> {
    let prepare = |frame: &Frame| Instance {
        keys: frame.keys(),
        peer_points: frame.points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect(),
        frame: frame.clone(),
    };
    frames
        .chunks(1 + 4096 / mean_size(frames))
        .map(move |batch| batch.iter().map(prepare).collect())
}

fn mean_size(frames: &[Frame]) -> usize {
    frames.iter().map(|frame| frame.ids.len()).sum::<usize>().div_ceil(frames.len().max(1)).max(1)
}

fn time(frames: &[Frame], mut answer: impl FnMut(&Instance)) -> Duration {
    batches(frames).map(|batch| timed(|| batch.iter().for_each(&mut answer))).sum()
}

fn learning(strategy: Strategy) -> Learning {
    Learning::default().with_options(Options::default().with_strategy(strategy))
}

fn argsort(frames: &[Frame], strategy: Strategy, by_id: bool) -> Outcome<Duration> {
    let mut sorter = SelfImprovingSorter::new(learning(strategy))?;
    Ok(time(frames, |Instance { frame, keys, .. }| {
        let order =
            if by_id { sorter.argsort_by_id(&frame.ids, keys) } else { sorter.argsort(keys) };
        black_box(order.expect("distinct ids"));
    }))
}

fn mesh(frames: &[Frame], strategy: Strategy, by_id: bool) -> Outcome<Duration> {
    let mut mesher = SelfImprovingTriangulator::new(learning(strategy))?;
    Ok(time(frames, |Instance { frame: Frame { ids, points }, .. }| {
        let mesh =
            if by_id { mesher.triangulate_by_id(ids, points) } else { mesher.triangulate(points) };
        black_box(mesh.expect("distinct ids and finite points"));
    }))
}

fn std_argsort(frames: &[Frame]) -> Duration {
    let mut order = Vec::new();
    time(frames, |Instance { keys, .. }| crate::untrained::std_argsort(keys, &mut order))
}

fn delaunator(frames: &[Frame]) -> Duration {
    time(frames, |instance| _ = black_box(delaunator::triangulate(&instance.peer_points)))
}

fn streams(setup: &Setup) -> Outcome<Vec<(String, Vec<Frame>)>> {
    let generate = |&crowd: &Crowd| {
        let n = if crowd == Crowd::Missing { FEW } else { setup.size() };
        (crowd.name(), crowd.frames(n, setup.seed).take(instances(n, 8000, 1 << 19)).collect())
    };
    let mut streams: Vec<_> =
        Crowd::ALL.iter().filter(|crowd| setup.wants(&crowd.name())).map(generate).collect();
    for path in setup.files("tracked", "csv")? {
        streams
            .push((path.file_name().unwrap_or_default().to_string_lossy().into(), tracks(&path)?));
    }
    Ok(streams)
}

pub fn beside_peers(setup: &Setup) -> Outcome {
    type Ours = fn(&[Frame], Strategy, bool) -> Outcome<Duration>;
    type Peer = fn(&[Frame]) -> Duration;
    let streams = streams(setup)?;
    for (title, ours, peer) in [
        ("`argsort f64`, beside std:", argsort as Ours, std_argsort as Peer),
        ("`mesh f64`, beside delaunator:", mesh, delaunator),
    ] {
        heading(title, &["by id, ns per item", "by id", "no ids", "no ids, `classic`"]);
        for (name, frames) in &streams {
            let times = medians(&mut [
                &mut || Ok(peer(frames)),
                &mut || ours(frames, Strategy::Auto, true),
                &mut || ours(frames, Strategy::Auto, false),
                &mut || ours(frames, Strategy::Classic, false),
            ])?;
            let items: usize = frames.iter().map(|frame| frame.ids.len()).sum();
            let ratios = times[1..].iter().map(|time| format!("{:.2}×", times[0] / time));
            let own = format!("{:.2}", times[1] * 1e9 / items as f64);
            named_row(name, mean_size(frames), [own].into_iter().chain(ratios));
        }
    }
    Ok(())
}

/// The process's resident memory, where the system tells it.
fn resident() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or("unknown").trim().into()
}

/// Each instance loses its oldest item and gains a new one, so all are new every 32.
pub fn turnover(setup: &Setup) -> Outcome {
    println!(
        "\n| instances, and ids, so far | argsort, ns per item | mesh, ns per item | the process's memory |\n|--:|--:|--:|--:|"
    );
    let mut sorter = SelfImprovingSorter::new(Learning::default())?;
    let mut mesher = SelfImprovingTriangulator::new(Learning::default())?;
    let (mut newborn, mut frame) = (Crowd::Renewed.frames(1, setup.seed), Frame::default());
    let mut next = |_| {
        while frame.ids.len() <= TURNOVER_ITEMS
            && let Some(one) = newborn.next()
        {
            frame.ids.extend(one.ids);
            frame.points.extend(one.points);
        }
        frame = Frame { ids: frame.ids[1..].into(), points: frame.points[1..].into() };
        frame.clone()
    };
    for tenth in 1..=10 {
        let mut times = [Duration::ZERO; 2];
        for _ in 0..TENTH / 100 {
            let frames: Vec<Frame> = (0..100).map(&mut next).collect();
            times[0] += time(&frames, |Instance { frame, keys, .. }| {
                black_box(sorter.argsort_by_id(&frame.ids, keys).expect("distinct ids"));
            });
            times[1] += time(&frames, |Instance { frame, .. }| {
                black_box(
                    mesher.triangulate_by_id(&frame.ids, &frame.points).expect("distinct ids"),
                );
            });
        }
        if [1, 2, 5, 10].contains(&tenth) {
            let [sorting, meshing] =
                times.map(|time| time.as_secs_f64() * 1e9 / (TENTH * TURNOVER_ITEMS) as f64);
            println!("| {} | {sorting:.1} | {meshing:.1} | {} |", tenth * TENTH, resident());
        }
    }
    Ok(())
}
