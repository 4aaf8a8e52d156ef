//! The mutable half of a triangulator, and its entry point.

use core::fmt;
use core::marker::PhantomData;

use super::layout::Layout;
use super::predict::{Predictor, Stored};
use super::presence::Presence;
use super::{Mesh, tries};
use crate::arena::Arena;
use crate::compare::{Coordinate, Predicates};
use crate::kernel::Engine;
use crate::model::Identity;
use crate::only::{self, Any, Strategies, has};
use crate::random::Random;
use crate::{Error, ItemType, Job, Kernel, Model, Output, Stats, Strategy, storage};

/// Checks that `model` is for triangulating points with coordinates of type `T`.
///
/// # Errors
/// [`Error::WrongJob`] or [`Error::WrongType`].
#[doc(hidden)]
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
    model: Identity,
    predictor: Predictor,
    kinds: PhantomData<(T, U)>,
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
    /// Takes over the kernel, the seed and the counts of the workspace that this one replaces.
    #[doc(hidden)]
    pub fn succeed<R>(&mut self, old: &Workspace<T, R>) {
        let (new, old) = (&mut self.predictor, &old.predictor);
        (new.engine, new.random, new.profile) = (old.engine, old.random, old.profile);
        new.record.stats = old.record.stats;
    }

    /// Switches to `kernel`, which changes no result.
    ///
    /// # Errors
    /// [`Error::KernelUnavailable`].
    pub fn set_kernel(&mut self, kernel: Kernel) -> Result<(), Error> {
        self.predictor.engine = Engine::new(kernel)?;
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
        let mut predictor = Predictor::new(layout(model), only::engine::<U>(Engine::best));
        if let Some(tries) = model.tries().filter(|_| has::<U>(Strategy::Tries)) {
            predictor.prepare_tries::<T>(tries, storage.as_mut());
        } else if has::<U>(Strategy::Template) && predictor.layout.has_template {
            predictor.prepare_template::<T, U>(model.tables(), storage.as_mut());
        }
        Ok(Self { storage, model: model.identity(), predictor, kinds: PhantomData })
    }

    /// The Delaunay triangulation of `points`.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::NotFinite`] or [`Error::WrongWorkspace`].
    #[inline]
    pub fn triangulate<P: Predicates, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        predicates: &mut P,
        points: &[[T; 2]],
    ) -> Result<Mesh<'_>, Error> {
        self.run(model, predicates, points, Presence::ALL)
    }

    /// The Delaunay triangulation of those `points` that are `present`. The others may hold anything.
    ///
    /// The prediction still serves: the missing points are taken out of it. `tries` needs whole
    /// groups, so it predicts such an instance as `follow` does.
    ///
    /// # Errors
    /// As for [`triangulate`](Self::triangulate); both slices must have the model's length.
    #[inline]
    pub fn triangulate_present<P: Predicates, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        predicates: &mut P,
        points: &[[T; 2]],
        present: &[bool],
    ) -> Result<Mesh<'_>, Error> {
        model.check_length(present.len())?;
        self.run(model, predicates, points, Presence::of(present))
    }

    fn run<P: Predicates, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        predicates: &mut P,
        points: &[[T; 2]],
        present: Presence<'_>,
    ) -> Result<Mesh<'_>, Error> {
        model.check_call(self.model, points.len())?;
        let (predictor, storage) = (&mut self.predictor, self.storage.as_mut());
        let tries = model.tries().filter(|_| has::<U>(Strategy::Tries) && present.is_all());
        let built = match tries {
            Some(tries) => predictor.run_tries(tries, predicates, points, storage)?,
            None => None,
        };
        let (mut builder, extras) = predictor.layout.carve(storage, predicates);
        (builder.points, builder.present) = (Arena::over(points), present);
        let triangles = if let Some(mesh) = built {
            mesh.resume(&mut builder);
            builder.finish()
        } else if tries.is_some() {
            predictor.classic::<T, P, U>(&mut builder, extras.scratch)
        } else {
            let strategy = model.strategy_for(predictor.engine.kernel(), Output::Indices);
            predictor.answer::<T, P, U>(strategy, model.tables(), &mut builder, extras)?
        };
        predictor.previous = (triangles > 0).then(|| Stored::of(&builder));
        predictor.record.stats.steps += builder.steps as u64;
        Ok(Mesh::new(builder, triangles))
    }
}

impl<T, S, U> Workspace<T, S, U> {
    /// The kernel in use: at first [`Kernel::best`].
    pub fn kernel(&self) -> Kernel {
        self.predictor.engine.kernel()
    }

    /// Seeds the randomised steps from `source`, in place of the fixed default. That changes no
    /// result, and keeps anyone from preparing an input that is slow for a known seed.
    pub fn reseed(&mut self, source: &mut impl rand_core::Rng) {
        self.predictor.random = Random::drawn_from(source);
    }

    /// How the instances so far were answered.
    pub fn stats(&self) -> Stats {
        self.predictor.record.stats
    }

    /// The work of the `tries` strategy so far, by stage.
    #[cfg(feature = "instrument")]
    pub fn profile(&self) -> crate::Profile {
        self.predictor.profile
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
