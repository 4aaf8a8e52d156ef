//! The mutable half of a triangulator, and its entry point.

use core::fmt;
use core::marker::PhantomData;

use super::Mesh;
use super::builder::{Absent, Builder, GaveUp};
use super::layout::{Extras, Layout};
use super::repair;
use super::template::{Template, TemplateSize};
use super::topology::{Census, Vertex};
use super::tries::{self, Failure, Prepared, Run};
use crate::arena::{Arena, Id};
use crate::compare::{Coordinate, Exact, Predicates};
use crate::kernel::Engine;
use crate::model::{Identity, Section, Tables, Tries, Word};
use crate::only::{self, Any, Strategies, has};
use crate::profile::Profile;
use crate::random::Random;
use crate::stats::{Outcome, Record};
use crate::{Error, ItemType, Job, Kernel, Model, Output, Stats, Strategy, storage};

/// Inserting from a good hint takes about 12 steps, and from none about √n.
const SCATTER_STEPS_A_POINT: usize = 24;

/// Checks that `model` is for triangulating points with coordinates of type `T`.
///
/// # Errors
/// [`Error::WrongJob`] or [`Error::WrongType`].
pub fn check_model<T: Coordinate, B>(model: &Model<B>) -> Result<(), Error> {
    model.check_kind(Job::Delaunay, ItemType::Plain(T::NUMBER))
}

/// The `u64` words of storage that a [`Workspace`] for `model` needs.
pub fn workspace_words<B>(model: &Model<B>) -> usize {
    let for_tries = if model.uses(Strategy::Tries) {
        tries::extra_words(model.n(), model.net_points())
    } else {
        0
    };
    layout(model).words() + for_tries
}

fn layout<B>(model: &Model<B>) -> Layout {
    Layout {
        n: model.n(),
        has_template: model.uses(Strategy::Template) || model.uses(Strategy::Tries),
    }
}

/// Everything that changes while one thread triangulates points of `T` with one model, in storage
/// of type `S`, such as `&mut [u64]`, `[u64; N]` or `Vec<u64>`. No method allocates.
#[derive(Clone)]
pub struct Workspace<T, S, U = Any> {
    storage: S,
    state: State,
    kinds: PhantomData<(T, U)>,
}

#[derive(Clone, Copy)]
struct State {
    model: Identity,
    layout: Layout,
    engine: Engine,
    record: Record,
    random: Random,
    template: TemplateSize,
    prepared: Prepared,
    profile: Profile,
    /// The last answer, for `follow` to start from. `None` if it had no triangles.
    previous: Option<Previous>,
    /// The steps of all instances so far.
    steps: u64,
}

#[derive(Clone, Copy)]
struct Previous {
    census: Census,
    duplicates: usize,
}

impl<T: Coordinate, S: AsMut<[u64]>> Workspace<T, S> {
    /// Sets `storage` up for `model`. What it held does not matter. For `template` and `tries` this
    /// costs one triangulation.
    ///
    /// # Errors
    /// [`Error::WrongJob`], [`Error::WrongType`], or [`Error::WorkspaceTooSmall`] with the size
    /// needed.
    pub fn new<B: AsRef<[u8]>>(model: &Model<B>, storage: S) -> Result<Self, Error> {
        Self::only(Any, model, storage)
    }
}

impl<T, S> Workspace<T, S> {
    /// Switches to `kernel`, which changes no result.
    ///
    /// # Errors
    /// [`Error::KernelUnavailable`].
    pub fn set_kernel(&mut self, kernel: Kernel) -> Result<(), Error> {
        self.state.engine = Engine::new(kernel)?;
        Ok(())
    }
}

impl<T: Coordinate, const WORDS: usize, U: Strategies> Workspace<T, [u64; WORDS], U> {
    /// As [`only`](Self::only), with the storage inside the workspace. `selfimp export` gives
    /// `WORDS`.
    ///
    /// # Errors
    /// As for `only`.
    pub fn heapless<B: AsRef<[u8]>>(strategies: U, model: &Model<B>) -> Result<Self, Error> {
        Self::only(strategies, model, [0; WORDS])
    }
}

impl<T: Coordinate, S: AsMut<[u64]>, U: Strategies> Workspace<T, S, U> {
    /// As [`new`](Workspace::new), with the scalar kernel and a [set](crate::only) of strategies.
    /// The program then holds no code for the others.
    ///
    /// # Errors
    /// As for `new`, and [`Error::StrategyLeftOut`].
    pub fn only<B: AsRef<[u8]>>(
        _strategies: U,
        model: &Model<B>,
        mut storage: S,
    ) -> Result<Self, Error> {
        check_model::<T, B>(model)?;
        only::check::<U, B>(model)?;
        storage::check_size(storage.as_mut(), workspace_words(model))?;
        let mut state = State {
            model: model.identity(),
            layout: layout(model),
            engine: only::engine::<U>(Engine::best),
            record: Record::default(),
            random: Random::default(),
            template: TemplateSize::default(),
            prepared: Prepared::default(),
            profile: Profile::default(),
            previous: None,
            steps: 0,
        };
        if let Some(tries) = model.tries().filter(|_| has::<U>(Strategy::Tries)) {
            state.prepared =
                Prepared::new::<T>(tries, state.tries_storage(storage.as_mut()), &mut state.random);
        } else if has::<U>(Strategy::Template) && state.layout.has_template {
            state.template = state.build_template::<T, U>(model.tables(), storage.as_mut());
        }
        Ok(Self { storage, state, kinds: PhantomData })
    }

    /// The Delaunay triangulation of `points`.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::NotFinite`] or [`Error::WrongWorkspace`].
    pub fn triangulate<P: Predicates, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        predicates: &mut P,
        points: &[[T; 2]],
    ) -> Result<Mesh<'_>, Error> {
        let state = &mut self.state;
        model.check_call(state.model, points.len())?;
        let strategy = model.strategy_for(state.engine.kernel(), Output::Indices);
        let built = match model.tries().filter(|_| has::<U>(Strategy::Tries)) {
            Some(tries) => {
                Some(state.run_tries(tries, predicates, points, self.storage.as_mut())?)
            }
            None => None,
        };
        let (mut builder, extras) = state.layout.carve(self.storage.as_mut(), predicates);
        builder.points = Arena::over(points);
        let triangles = match built {
            None => state.answer::<T, P, U>(strategy, model.tables(), &mut builder, extras)?,
            Some(None) => state.classic::<T, P, U>(&mut builder, extras.scratch),
            Some(Some(Previous { census, duplicates })) => {
                (builder.mesh.census, builder.absent.len) = (census, duplicates);
                builder.finish()
            }
        };
        let (hull, duplicates) = (builder.hull.len, builder.absent.len);
        state.previous =
            (triangles > 0).then_some(Previous { census: builder.mesh.census, duplicates });
        state.steps += builder.steps as u64;
        Ok(Mesh {
            triangles: bytemuck::cast_slice(&builder.mesh.corners.into_inner()[..triangles]),
            hull: bytemuck::cast_slice(&builder.hull.slots[..hull]),
            duplicates: bytemuck::cast_slice(&builder.absent.slots[..duplicates]),
        })
    }
}

impl State {
    #[inline(always)]
    fn engine<U: Strategies>(&self) -> Engine {
        only::engine::<U>(|| self.engine)
    }

    fn build_template<T: Coordinate, U: Strategies>(
        &mut self,
        tables: Tables<'_>,
        storage: &mut [u64],
    ) -> TemplateSize {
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
        if builder.classic(steady, self.engine::<U>(), &mut self.random, scratch) == 0 {
            return TemplateSize::default();
        }
        let Builder { mut mesh, mut absent, .. } = builder;
        Template::save(template, &mut mesh, loose.chain(absent.items().iter().copied()))
    }

    /// Returns the number of triangles.
    #[inline(always)]
    fn answer<T: Coordinate, P: Predicates, U: Strategies>(
        &mut self,
        strategy: Strategy,
        tables: Tables<'_>,
        builder: &mut Builder<'_, '_, T, P>,
        Extras { template, scratch }: Extras<'_>,
    ) -> Result<usize, Error> {
        let points = builder.points.into_inner();
        let is = |other| has::<U>(other) && strategy == other;
        let repairs = is(Strategy::Template) || is(Strategy::Follow);
        let filters = repairs && !P::OBSERVED && self.engine::<U>().kernel() != Kernel::Scalar;
        let wide = if filters { repair::widen(self.engine::<U>(), points, scratch) } else { None };
        if wide.is_none() {
            check_finite(points).map_err(|point| Error::NotFinite { sample: None, point })?;
        }
        let has_prediction = is(Strategy::Template) && !self.template.is_empty()
            || is(Strategy::Follow) && self.previous.is_some()
            || is(Strategy::Scatter);
        if self.record.should_predict(has_prediction) && (repairs || is(Strategy::Scatter)) {
            let outcome = if is(Strategy::Scatter) {
                scatter(builder, hinted(tables, Section::Insertions))
            } else {
                match self.previous.filter(|_| is(Strategy::Follow)) {
                    Some(previous) => {
                        (builder.mesh.census, builder.absent.len) =
                            (previous.census, previous.duplicates)
                    }
                    None => Template { storage: template, size: self.template }
                        .restore(&mut builder.mesh, &mut builder.absent),
                }
                let doubts = builder.filter(self.engine::<U>(), wide);
                builder.repair(doubts, scratch)
            };
            self.record.note(outcome.unwrap_or(Outcome::Missed));
            if outcome.is_ok() {
                return Ok(builder.finish());
            }
            builder.suspects.clear();
        }
        Ok(self.classic::<T, P, U>(builder, scratch))
    }

    fn classic<T: Coordinate, P: Predicates, U: Strategies>(
        &mut self,
        builder: &mut Builder<'_, '_, T, P>,
        scratch: &mut [u64],
    ) -> usize {
        builder.classic(
            (0..self.layout.n).map(Vertex::new),
            self.engine::<U>(),
            &mut self.random,
            scratch,
        )
    }

    fn tries_storage<'a>(&self, storage: &'a mut [u64]) -> tries::Storage<'a> {
        let (main, extra) = storage.split_at_mut(self.layout.words());
        tries::Storage { layout: self.layout, main, extra }
    }

    /// Returns the mesh that is now in `storage`, if there is one.
    #[inline(never)]
    fn run_tries<T: Coordinate>(
        &mut self,
        tries: Tries<'_>,
        predicates: &mut impl Predicates,
        points: &[[T; 2]],
        storage: &mut [u64],
    ) -> Result<Option<Previous>, Error> {
        check_finite(points).map_err(|point| Error::NotFinite { sample: None, point })?;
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
        Ok(built.ok().map(|built| Previous { census: built.census, duplicates: built.duplicates }))
    }
}

/// Inserts every point in the learned order, each from its learned hint.
fn scatter<T: Coordinate, P: Predicates>(
    builder: &mut Builder<'_, '_, T, P>,
    insertions: impl Iterator<Item = Absent> + Clone,
) -> Result<Outcome, GaveUp> {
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

/// Fails with the index of the first point that is not finite.
pub(super) fn check_finite<T: Coordinate>(points: &[[T; 2]]) -> Result<(), usize> {
    let values = points.as_flattened();
    // A loop with no early exit is vectorised.
    if values.iter().fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    Err(values.iter().take_while(|value| value.is_finite()).count() / 2)
}

impl<T, S, U> Workspace<T, S, U> {
    /// The kernel in use: at first [`Kernel::best`].
    pub fn kernel(&self) -> Kernel {
        self.state.engine.kernel()
    }

    /// Seeds the randomised steps from `source`, in place of the fixed default. That changes no
    /// result, and keeps anyone from preparing an input that is slow for a known seed.
    pub fn reseed(&mut self, source: &mut impl rand_core::Rng) {
        self.state.random = Random::drawn_from(source);
    }

    /// How the instances so far were answered.
    pub fn stats(&self) -> Stats {
        self.state.record.stats
    }

    /// The work of the `tries` strategy so far, by stage.
    #[cfg(feature = "instrument")]
    pub fn profile(&self) -> Profile {
        self.state.profile
    }

    #[cfg(feature = "alloc")]
    pub(super) fn steps(&self) -> u64 {
        self.state.steps
    }
}

impl<T, S, U> fmt::Debug for Workspace<T, S, U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace")
            .field("kernel", &self.kernel())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
