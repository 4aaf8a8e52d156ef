//! The triangulation tables.

use std::hint::black_box;

use selfimp::{Model, Options, Output, Strategy, Triangulator};
use selfimp_benches::Stream;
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
