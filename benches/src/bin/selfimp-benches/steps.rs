//! The predicates in each step of the paper's triangulator.

use selfimp::compare::{Counting, Exact};
use selfimp::{Job, Join, Options, Stage, Strategy, Triangulator};
use selfimp_benches::PointWorkload;

use crate::{Outcome, Setup, heading, row};

pub fn predicates(setup: &Setup) -> Outcome {
    let stages = &Stage::of(Job::Delaunay)[..6];
    let columns: Vec<_> =
        stages.iter().map(|stage| stage.name()).chain(["total", "to `classic`"]).collect();
    heading("The paper's steps, predicates per point:", &columns);
    for workload in PointWorkload::ALL
        .iter()
        .chain(PointWorkload::MEASURED)
        .filter(|workload| setup.wants(&workload.name()))
    {
        for n in setup.n.iter().map(|&n| n as usize) {
            let stream = workload.vary(setup.variation(), n, 300, 100, setup.seed);
            let options = Options::default().with_strategy(Strategy::Tries).with_join(Join::Paper);
            let trained = Triangulator::train(stream.samples(), n, &options)?;
            let mut counted =
                Triangulator::from_model_with(trained.model().clone(), Counting::new(Exact))?;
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
