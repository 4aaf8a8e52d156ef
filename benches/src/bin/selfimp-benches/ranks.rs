//! The table of what ranks cost beside the argsort.

use std::hint::black_box;

use selfimp::compare::{Counting, Natural};
use selfimp::{Objective, Options, Sorter, Ties};

use crate::race::{Contender, race, timed};
use crate::{Outcome, Setup, heading, row};

pub fn beside_argsort(setup: &Setup) -> Outcome {
    let rules = Ties::ALL.iter().map(|ties| ties.name());
    let columns: Vec<_> =
        ["argsort, ns per key"].into_iter().chain(rules).chain(["comparisons"]).collect();
    heading("Ranks of `f64`, as a multiple of the argsort:", &columns);
    for stream in setup.keys(setup.size())? {
        let (n, calls) = (stream.n, || [None].into_iter().chain(Ties::ALL.iter().map(Some)));
        let trained = Sorter::train(stream.samples(), n, &setup.options())?;
        let contender = |ties: Option<&'static Ties>| -> Contender<'_, f64> {
            let mut sorter = trained.clone();
            let mut answer = move |keys: &[f64]| match ties {
                Some(&ties) => _ = black_box(sorter.rank(keys, ties).expect("n keys")),
                None => _ = black_box(sorter.argsort(keys).expect("n keys")),
            };
            Box::new(move |batch| {
                let batch = batch.to_vec();
                timed(|| batch.chunks(n).for_each(&mut answer))
            })
        };
        let times = race(&stream, || Ok(calls().map(contender).collect()))?;

        let frugal = Sorter::train(
            stream.samples(),
            n,
            &Options::default().minimizing(Objective::Comparisons),
        )?;
        let mut sorting = Sorter::from_model_with(frugal.model().clone(), Counting::new(Natural))?;
        let mut ranking = sorting.clone();
        for keys in stream.unseen().chunks(n) {
            sorting.argsort(keys)?;
            ranking.rank(keys, Ties::Average)?;
        }
        let counted = ranking.comparator().count() as f64 / sorting.comparator().count() as f64;
        let ratios = times[1..].iter().map(|time| time / times[0]).chain([counted]);
        row(
            &stream,
            [format!("{:.2}", times[0])]
                .into_iter()
                .chain(ratios.map(|ratio| format!("{ratio:.2}×"))),
        );
    }
    Ok(())
}
