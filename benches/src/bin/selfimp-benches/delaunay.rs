//! The triangulation tables.

use std::hint::black_box;

use selfimp::compare::{Counting, Exact};
use selfimp::{Job, Model, Options, Output, Stage, Strategy, Triangulator};
use selfimp_benches::{PointWorkload, Stream};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::race::{Contender, race, timed};
use crate::{Outcome, Setup, heading, row, strategy_cells, strategy_names};

/// Each instance is converted to the contender's own point type before the clock starts.
fn each_instance<'a, P: 'a>(
    n: usize,
    convert: fn([f64; 2]) -> P,
    mut triangulate: impl FnMut(&mut Vec<P>) + 'a,
) -> Contender<'a, [f64; 2]> {
    Box::new(move |batch| {
        let mut inputs: Vec<Vec<P>> =
            batch.chunks(n).map(|points| points.iter().copied().map(convert).collect()).collect();
        timed(|| inputs.iter_mut().for_each(&mut triangulate))
    })
}

fn ours<'a>(setup: &Setup, model: &Model) -> Outcome<Contender<'a, [f64; 2]>> {
    let mut triangulator = Triangulator::from_model(model.clone())?;
    triangulator.set_kernel(setup.kernel)?;
    let triangulate = move |points: &mut Vec<_>| {
        _ = black_box(triangulator.triangulate(points).expect("n finite points"))
    };
    Ok(each_instance(model.n(), |point| point, triangulate))
}

fn train(stream: &Stream<[f64; 2]>, strategy: Strategy) -> Outcome<Model> {
    Ok(Triangulator::train(
        stream.samples(),
        stream.n,
        &Options::default().with_strategy(strategy),
    )?
    .model()
    .clone())
}

pub fn beside_peers(setup: &Setup) -> Outcome {
    heading(
        "Delaunay f64: speed-up over each peer",
        &["strategy", "ns a point", "delaunator", "spade"],
    );
    for stream in setup.points()? {
        let model = train(&stream, Strategy::Auto)?;
        let times = race(&stream, || {
            let delaunator = |points: &mut Vec<_>| _ = black_box(delaunator::triangulate(points));
            let spade = |points: &mut Vec<_>| {
                _ = black_box(DelaunayTriangulation::<Point2<f64>>::bulk_load(std::mem::take(
                    points,
                )))
            };
            Ok(vec![
                ours(setup, &model)?,
                each_instance(stream.n, |[x, y]| delaunator::Point { x, y }, delaunator),
                each_instance(stream.n, Point2::from, spade),
            ])
        })?;
        let own = [
            model.strategy_for(setup.kernel, Output::Indices).to_string(),
            format!("{:.1}", times[0]),
        ];
        row(
            &stream,
            own.into_iter().chain(times[1..].iter().map(|time| format!("{:.1}×", time / times[0]))),
        );
    }
    Ok(())
}

pub fn strategies(setup: &Setup) -> Outcome {
    heading("Delaunay f64: ns a point under each strategy", &strategy_names());
    for stream in setup.points()? {
        let models = Strategy::ALL
            .iter()
            .map(|&strategy| train(&stream, strategy))
            .collect::<Outcome<Vec<_>>>()?;
        let times = race(&stream, || models.iter().map(|model| ours(setup, model)).collect())?;
        row(&stream, strategy_cells(models[0].strategy_for(setup.kernel, Output::Indices), &times));
    }
    Ok(())
}

pub fn steps(setup: &Setup) -> Outcome {
    let stages = Stage::of(Job::Delaunay);
    let columns: Vec<_> =
        stages.iter().map(|stage| stage.name()).chain(["total", "to `classic`"]).collect();
    heading("Delaunay with `tries`: predicates a point", &columns);
    for workload in PointWorkload::ALL.iter().filter(|workload| setup.wants(&workload.name())) {
        for n in [128, 1024, 4096] {
            let stream = workload.generate(n, 300, 100, setup.seed);
            let mut counted = Triangulator::from_model_with(
                train(&stream, Strategy::Tries)?,
                Counting::new(Exact),
            )?;
            stream
                .unseen()
                .chunks(n)
                .try_for_each(|points| counted.triangulate(points).map(drop))?;
            let counts = stages
                .iter()
                .map(|&stage| counted.profile().comparisons(stage))
                .chain([counted.predicates().count()]);
            let (stats, each) = (counted.stats(), |count| {
                format!("{:.1}", count as f64 / stream.unseen().len() as f64)
            });
            let fallbacks =
                100 * (stats.instances() - stats.certified - stats.repaired) / stats.instances();
            row(&stream, counts.map(each).chain([format!("{fallbacks}%")]));
        }
    }
    Ok(())
}
