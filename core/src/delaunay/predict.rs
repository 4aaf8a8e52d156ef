//! Takes one instance through the model's strategy, or through `classic` if that fails.

use super::builder::{Absent, Builder, GaveUp};
use super::layout::{Extras, Layout};
use super::presence::Presence;
use super::repair;
use super::template::{Template, TemplateSize};
use super::topology::{Census, Vertex};
use super::tries::{self, Failure, Prepared, Run};
use crate::arena::{Arena, Id};
use crate::compare::{Coordinate, Exact, Predicates};
use crate::kernel::Engine;
use crate::model::{Section, Tables, Tries, Word};
use crate::only::{self, Strategies, has};
use crate::profile::Profile;
use crate::random::Random;
use crate::stats::{Outcome, Record};
use crate::{Error, Kernel, Strategy};

/// Inserting from a good hint takes about 12 steps, and from none about √n.
const SCATTER_STEPS_A_POINT: usize = 24;

/// About what `classic` takes on points in general position.
const CLASSIC_STEPS_A_POINT: usize = 14;

/// What `classic` spends on ordering the points, which it does not count.
const CURVE_STEPS_A_POINT: usize = 2;

/// What a workspace keeps beside its storage.
#[derive(Clone, Copy)]
pub(super) struct Predictor {
    pub(super) layout: Layout,
    pub(super) engine: Engine,
    pub(super) record: Record,
    pub(super) random: Random,
    pub(super) profile: Profile,
    /// The last answer, for `follow` to start from. `None` if it had no triangles.
    pub(super) previous: Option<Stored>,
    /// The steps of the last run from scratch.
    classic_steps: usize,
    template: TemplateSize,
    prepared: Prepared,
}

/// What it takes to pick up a Delaunay mesh that lies in the storage.
#[derive(Clone, Copy)]
pub(super) struct Stored {
    census: Census,
    duplicates: usize,
}

impl Stored {
    #[inline(always)]
    pub(super) fn of<T, P>(builder: &Builder<'_, '_, T, P>) -> Self {
        Self { census: builder.mesh.census, duplicates: builder.absent.len }
    }

    #[inline(always)]
    pub(super) fn resume<T, P>(self, builder: &mut Builder<'_, '_, T, P>) {
        (builder.mesh.census, builder.absent.len) = (self.census, self.duplicates);
    }
}

impl Predictor {
    #[inline(always)]
    pub(super) fn new(layout: Layout, engine: Engine) -> Self {
        Self {
            layout,
            engine,
            record: Record::default(),
            random: Random::default(),
            profile: Profile::default(),
            previous: None,
            classic_steps: CLASSIC_STEPS_A_POINT * layout.n,
            template: TemplateSize::default(),
            prepared: Prepared::default(),
        }
    }

    #[inline(always)]
    fn engine<U: Strategies>(&self) -> Engine {
        only::engine::<U>(|| self.engine)
    }

    pub(super) fn prepare_template<T: Coordinate, U: Strategies>(
        &mut self,
        tables: Tables<'_>,
        storage: &mut [u64],
    ) {
        let mut exact = Exact;
        let (mut builder, Extras { template, scratch }) = self.layout.carve(storage, &mut exact);
        let positions: &mut [[T; 2]] =
            &mut bytemuck::cast_slice_mut(template).as_chunks_mut().0[..self.layout.n];
        positions
            .iter_mut()
            .zip(tables.points(Section::Positions))
            .for_each(|(slot, point)| *slot = point);
        builder.points = Arena::over(positions);

        let loose = hinted(tables, Section::Loose);
        let mut left_out = loose.clone().map(|point| point.vertex).peekable();
        let steady = (0..self.layout.n)
            .map(Vertex::new)
            .filter(|vertex| left_out.next_if_eq(vertex).is_none());
        if builder.classic(steady, self.engine::<U>(), &mut self.random, scratch) > 0 {
            let Builder { mut mesh, mut absent, .. } = builder;
            self.template =
                Template::save(template, &mut mesh, loose.chain(absent.items().iter().copied()));
        }
    }

    pub(super) fn prepare_tries<T: Coordinate>(&mut self, tries: Tries<'_>, storage: &mut [u64]) {
        self.prepared = Prepared::new::<T>(tries, self.tries_storage(storage), &mut self.random);
    }

    /// Runs any strategy but `tries`. Returns the number of triangles.
    #[inline(always)]
    pub(super) fn answer<T: Coordinate, P: Predicates, U: Strategies>(
        &mut self,
        strategy: Strategy,
        tables: Tables<'_>,
        builder: &mut Builder<'_, '_, T, P>,
        Extras { template, scratch }: Extras<'_>,
    ) -> Result<usize, Error> {
        let (points, present) = (builder.points.into_inner(), builder.present);
        // Each of these is a constant in a set without the strategy, which drops its code.
        let is = |other| has::<U>(other) && strategy == other;
        let follows = is(Strategy::Follow) || is(Strategy::Tries);
        let (repairs, scatters) = (is(Strategy::Template) || follows, is(Strategy::Scatter));

        let filters = repairs && !P::OBSERVED && self.engine::<U>().kernel() != Kernel::Scalar;
        let wide = if filters {
            repair::widen(self.engine::<U>(), points, present, scratch)
        } else {
            None
        };
        if wide.is_none() {
            check_finite(points, present)?;
        }
        let has_prediction = is(Strategy::Template) && !self.template.is_empty()
            || follows && self.previous.is_some()
            || scatters;
        if self.record.should_predict(has_prediction) && (repairs || scatters) {
            let outcome = if scatters {
                scatter(builder, hinted(tables, Section::Insertions))
            } else {
                match self.previous.filter(|_| follows) {
                    Some(previous) => previous.resume(builder),
                    None => Template { storage: template, size: self.template }
                        .restore(&mut builder.mesh, &mut builder.absent),
                }
                let matched =
                    if present.is_all() && !follows { Ok(()) } else { builder.take_roll() };
                matched
                    .map(|()| builder.filter(self.engine::<U>(), wide))
                    .and_then(|doubts| builder.repair(doubts, scratch))
            };
            let worth = self.classic_steps.saturating_add(CURVE_STEPS_A_POINT * self.layout.n);
            self.record.weigh(outcome.unwrap_or(Outcome::Missed), builder.steps > worth);
            if outcome.is_ok() {
                return Ok(builder.finish());
            }
            builder.suspects.clear();
        }
        Ok(self.classic::<T, P, U>(builder, scratch))
    }

    pub(super) fn classic<T: Coordinate, P: Predicates, U: Strategies>(
        &mut self,
        builder: &mut Builder<'_, '_, T, P>,
        scratch: &mut [u64],
    ) -> usize {
        let present = builder.present;
        let vertices = (0..self.layout.n).map(Vertex::new).filter(|&vertex| present.has(vertex));
        let before = builder.steps;
        let triangles = builder.classic(vertices, self.engine::<U>(), &mut self.random, scratch);
        self.classic_steps = builder.steps - before;
        triangles
    }

    fn tries_storage<'a>(&self, storage: &'a mut [u64]) -> tries::Storage<'a> {
        let (main, extra) = storage.split_at_mut(self.layout.words());
        tries::Storage { layout: self.layout, main, extra }
    }

    /// `tries` cuts the storage up in its own way, so it runs before there is a [`Builder`]. Returns
    /// the mesh that it left there, if any.
    #[inline(never)]
    pub(super) fn run_tries<T: Coordinate>(
        &mut self,
        tries: Tries<'_>,
        predicates: &mut impl Predicates,
        points: &[[T; 2]],
        storage: &mut [u64],
    ) -> Result<Option<Stored>, Error> {
        check_finite(points, Presence::ALL)?;
        if !self.record.should_predict(self.prepared.can_predict(tries)) {
            return Ok(None);
        }
        let storage = self.tries_storage(storage);
        let run = Run {
            tries,
            prepared: self.prepared,
            points,
            random: &mut self.random,
            profile: &mut self.profile,
        };
        let built = run.triangulate(predicates, storage);
        self.record.note(match &built {
            Ok(built) => built.outcome,
            Err(Failure::GaveUp) => Outcome::Missed,
            Err(Failure::Overflow) => Outcome::Overflowed,
        });
        Ok(built.ok().map(|built| built.mesh))
    }
}

/// Inserts every point in the learned order, each from its learned hint.
fn scatter<T: Coordinate, P: Predicates>(
    builder: &mut Builder<'_, '_, T, P>,
    insertions: impl Iterator<Item = Absent> + Clone,
) -> Result<Outcome, GaveUp> {
    let present = builder.present;
    let insertions = insertions.filter(move |point| present.has(point.vertex));
    builder.seed(insertions.clone().map(|point| point.vertex)).ok_or(GaveUp)?;
    builder.allow(SCATTER_STEPS_A_POINT * (builder.points.items().len() / 8 + 8));
    builder.insert_all(insertions, SCATTER_STEPS_A_POINT)?;
    builder.settle_duplicates().map(|()| Outcome::Repaired)
}

fn hinted(tables: Tables<'_>, section: Section) -> impl Iterator<Item = Absent> + Clone {
    let records: &[[Word; 2]] = tables.get(section);
    records
        .iter()
        .map(|[vertex, near]| Absent { vertex: Vertex(vertex.get()), near: Vertex(near.get()) })
}

#[inline(always)]
fn check_finite<T: Coordinate>(points: &[[T; 2]], present: Presence<'_>) -> Result<(), Error> {
    first_not_finite(points, present)
        .map_or(Ok(()), |point| Err(Error::NotFinite { sample: None, point }))
}

pub(super) fn first_not_finite<T: Coordinate>(
    points: &[[T; 2]],
    present: Presence<'_>,
) -> Option<usize> {
    // A loop with no early exit is vectorised.
    if points.as_flattened().iter().fold(true, |all, value| all & value.is_finite()) {
        return None;
    }
    (0..points.len()).find(|&point| {
        present.has(Vertex::new(point)) && !points[point].iter().all(|value| value.is_finite())
    })
}
