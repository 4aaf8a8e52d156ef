//! The contenders at triangulation.

use std::hint::black_box;

use selfimp::compare::Coordinate;
use selfimp::{Model, Options, Output, Strategy, Triangulator};
use selfimp_benches::Stream;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::bench::{Bench, Entry};
use crate::race::{Contender, race, timed};
use crate::{Outcome, floor};

pub struct Meshing<T>(Stream<[T; 2]>);

impl<T: Coordinate> Meshing<T> {
    pub fn boxed(stream: &Stream<[f64; 2]>, convert: fn(f64) -> T) -> Box<dyn Bench> {
        Box::new(Self(stream.map(|point| point.map(convert))))
    }

    fn contender(&self, entry: Entry<'_>) -> Outcome<Contender<'_, [T; 2]>> {
        let (n, wide) = (self.0.n, |point: [T; 2]| point.map(Into::<f64>::into));
        Ok(match entry {
            Entry::Ours(model, kernel) => {
                let mut triangulator = Triangulator::from_model(model.clone())?;
                triangulator.set_kernel(kernel)?;
                self.each_instance(
                    |point| point,
                    move |points| {
                        black_box(triangulator.triangulate(points).expect("n finite points"));
                    },
                )
            }
            Entry::Floor => {
                let first: Vec<_> = self.0.unseen()[..n].iter().copied().map(wide).collect();
                let known = floor::KnownMesh::of(&first)?;
                self.each_instance(wide, move |points| _ = black_box(known.certify(points)))
            }
            Entry::Peer(0) => self.each_instance(
                |[x, y]| delaunator::Point { x: x.into(), y: y.into() },
                |points| _ = black_box(delaunator::triangulate(points)),
            ),
            Entry::Peer(_) => self.each_instance(
                move |point| Point2::from(wide(point)),
                |points| {
                    _ = black_box(DelaunayTriangulation::<_>::bulk_load(std::mem::take(points)))
                },
            ),
        })
    }

    /// Each instance is converted to the contender's own point type before the clock starts.
    fn each_instance<'a, P: 'a>(
        &'a self,
        convert: impl Fn([T; 2]) -> P + 'a,
        mut triangulate: impl FnMut(&mut Vec<P>) + 'a,
    ) -> Contender<'a, [T; 2]> {
        Box::new(move |batch| {
            let copy = |points: &[_]| points.iter().copied().map(&convert).collect();
            let mut inputs: Vec<Vec<P>> = batch.chunks(self.0.n).map(copy).collect();
            timed(|| inputs.iter_mut().for_each(&mut triangulate))
        })
    }
}

impl<T: Coordinate> Bench for Meshing<T> {
    fn name(&self) -> &str {
        &self.0.name
    }

    fn n(&self) -> usize {
        self.0.n
    }

    fn output(&self) -> Output {
        Output::Indices
    }

    fn peers(&self) -> Vec<&'static str> {
        vec!["delaunator", "spade"]
    }

    fn train(&self, strategy: Strategy) -> Outcome<Model> {
        let options = Options::default().with_strategy(strategy);
        Ok(Triangulator::train(self.0.samples(), self.0.n, &options)?.model().clone())
    }

    fn race(&self, entries: &[Entry<'_>]) -> Outcome<Vec<f64>> {
        race(&self.0, || entries.iter().map(|&entry| self.contender(entry)).collect())
    }
}
