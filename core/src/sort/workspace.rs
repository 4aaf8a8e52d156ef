//! The mutable half of a sorter, and its entry points.

use core::fmt;
use core::marker::PhantomData;

use super::by_codes::{self, Coded};
use super::by_comparisons;
use super::instance::{Buffers, Guess, Report};
use super::scatter::Scatter;
use super::tries;
use crate::compare::{Codes, Comparator};
use crate::kernel::{Engine, PADDING, is_light, is_wasteful, most_strays};
use crate::model::{Identity, Section};
use crate::only::{self, Any, Strategies, has};
use crate::profile::Profile;
use crate::stats::{Outcome, Record};
use crate::storage::{self, ALIGNMENT_WORDS, Carver, stagger_words, words};
use crate::{Error, ItemType, Job, Kernel, Model, Output, Stats, Strategy};

/// Checks that `model` is for sorting keys of type `T` in the order `C`.
///
/// # Errors
/// [`Error::WrongJob`] or [`Error::WrongType`].
#[doc(hidden)]
pub fn check_model<T, C: Comparator<T>, B>(model: &Model<B>) -> Result<(), Error> {
    model.check_kind(Job::Sort, C::TYPE)
}

/// The `u64` words of storage that a [`Workspace`] for `model` needs.
pub fn workspace_words<B>(model: &Model<B>) -> usize {
    let n = model.n();
    let spare = ALIGNMENT_WORDS + stagger_words(n);
    words::<u32>(n) + words::<u32>(extra_len(model)) + spare + lane_words(n)
}

fn lane_words(n: usize) -> usize {
    n + PADDING + most_strays(n)
}

/// The `u32`s that the model's strategies need beside the [`Buffers`].
fn extra_len<B>(model: &Model<B>) -> usize {
    let need = |strategy, each| if model.uses(strategy) { each * model.n() } else { 0 };
    need(Strategy::Scatter, 2).max(need(Strategy::Tries, tries::WORDS_A_KEY))
}

/// For a `tries` model of custom keys: where each pivot stood in the samples that it was trained
/// on. Clone those keys for [`WithPivots`](crate::compare::WithPivots). Other models name none.
pub fn pivot_sources<B: AsRef<[u8]>>(model: &Model<B>) -> impl ExactSizeIterator<Item = usize> {
    let tries = model.tries().filter(|_| model.item_type() == ItemType::Custom);
    tries
        .map_or(&[][..], |tries| tries.pivots())
        .iter()
        .map(|pivot| u64::from_le_bytes(pivot.key) as usize)
}

/// Everything that changes while one thread sorts with one model, in storage of type `S`, such as
/// `&mut [u64]`, `[u64; N]` or `Vec<u64>`. No method allocates.
#[derive(Clone)]
pub struct Workspace<S, U = Any> {
    storage: S,
    strategies: PhantomData<U>,
    state: State,
}

#[derive(Clone, Copy)]
struct State {
    model: Identity,
    engine: Engine,
    record: Record,
    profile: Profile,
    extra_len: usize,
    order: Order,
}

/// What the order buffer holds for a prediction to start from.
///
/// Keys alone sort in half the time of keys with indices. So a call that wants only keys renews
/// the order just when the call before found it worn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    None,
    Worn,
    Good,
    /// The model's template, which is then neither looked up nor copied.
    Usual,
}

impl<S: AsMut<[u64]>> Workspace<S> {
    /// Sets `storage` up for `model`. What it held does not matter.
    ///
    /// # Errors
    /// [`Error::WrongJob`], or [`Error::WorkspaceTooSmall`] with the size needed.
    pub fn new<B: AsRef<[u8]>>(model: &Model<B>, storage: S) -> Result<Self, Error> {
        Self::only(Any, model, storage)
    }

    /// Takes over the kernel and the counts of the workspace that this one replaces.
    #[doc(hidden)]
    pub fn succeed<R>(&mut self, old: &Workspace<R>) {
        (self.state.engine, self.state.profile) = (old.state.engine, old.state.profile);
        self.state.record.stats = old.stats();
    }

    /// Switches to `kernel`, which changes no result.
    ///
    /// # Errors
    /// [`Error::KernelUnavailable`].
    pub fn set_kernel(&mut self, kernel: Kernel) -> Result<(), Error> {
        self.state.engine = Engine::new(kernel)?;
        Ok(())
    }
}

impl<const WORDS: usize, U: Strategies> Workspace<[u64; WORDS], U> {
    /// As [`only`](Self::only), with the storage inside the workspace. `selfimp export` gives
    /// `WORDS`.
    ///
    /// # Errors
    /// As for `only`.
    pub fn heapless<B: AsRef<[u8]>>(strategies: U, model: &Model<B>) -> Result<Self, Error> {
        Self::only(strategies, model, [0; WORDS])
    }
}

impl<S: AsMut<[u64]>, U: Strategies> Workspace<S, U> {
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
        model.check_kind(Job::Sort, model.item_type())?;
        only::check::<U, B>(model)?;
        storage::check_size(storage.as_mut(), workspace_words(model))?;
        let (section, order) = if model.uses(Strategy::Follow) {
            (Section::LatestOrder, Order::Worn)
        } else if model.uses(Strategy::Template) {
            (Section::Order, Order::Usual)
        } else {
            (Section::Order, Order::None)
        };
        if has::<U>(Strategy::Follow) {
            model.stored_order(section).copy_to(Carver::new(storage.as_mut()).take(model.n()));
        }
        let state = State {
            model: model.identity(),
            engine: only::engine::<U>(Engine::best),
            record: Record::default(),
            profile: Profile::default(),
            extra_len: extra_len(model),
            order,
        };
        Ok(Self { storage, strategies: PhantomData, state })
    }

    /// Sorts `keys` in place.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::WrongType`] or [`Error::WrongWorkspace`].
    #[inline]
    pub fn sort<T, C: Comparator<T>, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        comparator: &mut C,
        keys: &mut [T],
    ) -> Result<(), Error> {
        let engine = only::engine::<U>(|| self.state.engine);
        let (mut buffers, report) = self.run(model, comparator, keys, Output::Keys)?;
        if sorts_codes::<T, C>() {
            by_codes::decode::<T, C>(engine, buffers.lanes, report.raw, keys);
        } else {
            by_comparisons::arrange(keys, &mut buffers);
        }
        Ok(())
    }

    /// Writes `keys`, sorted, to `sorted`.
    ///
    /// # Errors
    /// As for [`sort`](Self::sort); both slices must have the model's length.
    #[inline]
    pub fn sort_into<T: Clone, C: Comparator<T>, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        comparator: &mut C,
        keys: &[T],
        sorted: &mut [T],
    ) -> Result<(), Error> {
        model.check_length(sorted.len())?;
        let engine = only::engine::<U>(|| self.state.engine);
        let (buffers, report) = self.run(model, comparator, keys, Output::Keys)?;
        if sorts_codes::<T, C>() {
            by_codes::decode::<T, C>(engine, buffers.lanes, report.raw, sorted);
        } else {
            for (slot, &index) in sorted.iter_mut().zip(&*buffers.order) {
                slot.clone_from(&keys[index as usize]);
            }
        }
        Ok(())
    }

    /// The indices of `keys` in sorted order.
    ///
    /// # Errors
    /// As for [`sort`](Self::sort).
    #[inline]
    pub fn argsort<T, C: Comparator<T>, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        comparator: &mut C,
        keys: &[T],
    ) -> Result<&[u32], Error> {
        Ok(self.run(model, comparator, keys, Output::Indices)?.0.order)
    }

    /// Leaves the sorted codes in the buffers if the output is keys and [`sorts_codes`], and
    /// otherwise the order.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run<T, C: Comparator<T>, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        comparator: &mut C,
        keys: &[T],
        output: Output,
    ) -> Result<(Buffers<'_>, Report), Error> {
        let (state, n) = (&mut self.state, keys.len());
        let engine = only::engine::<U>(|| state.engine);
        check_model::<T, C, B>(model)?;
        model.check_call(state.model, n)?;
        let mut carver = Carver::new(self.storage.as_mut());
        let order = carver.take(n);
        let extra: &mut [u32] = carver.take(state.extra_len);
        carver.align();
        carver.stagger(order);
        let mut buffers = Buffers { order, lanes: carver.take(lane_words(n)) };

        let strategy = model.strategy_for(engine.kernel(), output);
        let can_predict = strategy != Strategy::Classic
            && (strategy != Strategy::Follow || state.order != Order::None);
        let predicts = state.record.should_predict(can_predict);
        let wants_codes = output == Output::Keys && sorts_codes::<T, C>();
        // A set without `follow` is spared the code that keeps track of the buffer.
        let holds_template = has::<U>(Strategy::Follow) && state.order == Order::Usual;
        let guess = match strategy {
            Strategy::Template if holds_template && predicts => Guess::Previous,
            Strategy::Template if has::<U>(Strategy::Template) && predicts => {
                Guess::Stored(model.stored_order(Section::Order))
            }
            Strategy::Follow if has::<U>(Strategy::Follow) && predicts => Guess::Previous,
            Strategy::Scatter if has::<U>(Strategy::Scatter) && predicts => {
                let (places, counts) = extra.split_at_mut(n);
                Guess::Scatter(Scatter::new(model.tables(), places, counts))
            }
            Strategy::Tries if has::<U>(Strategy::Tries) && predicts => {
                state.order = Order::None;
                let learned = model.tries().ok_or(Error::WrongWorkspace)?;
                let repair = tries::argsort(
                    keys,
                    comparator,
                    learned,
                    &mut buffers,
                    extra,
                    &mut state.profile,
                );
                state.record.note(repair.outcome);
                state.record.stats.steps += repair.steps as u64;
                if wants_codes {
                    Coded { engine, keys, comparator }.fetch_sorted(&mut buffers);
                }
                return Ok((buffers, Report { raw: true, ..repair.into() }));
            }
            _ => Guess::None,
        };
        let renews = has::<U>(Strategy::Follow)
            && strategy == Strategy::Follow
            && state.record.predicts_next()
            && (state.order != Order::Good || !predicts || engine.kernel() == Kernel::Scalar);
        let report = if C::OBSERVED {
            // If the comparator panics, the order buffer is left half written.
            state.order = Order::None;
            by_comparisons::argsort(keys, comparator, guess, &mut buffers)
        } else if renews || !wants_codes {
            let coded = Coded { engine, keys, comparator };
            let report = coded.argsort(guess, &mut buffers);
            if wants_codes {
                coded.fetch_sorted(&mut buffers);
            }
            Report { raw: true, ..report }
        } else {
            Coded { engine, keys, comparator }.sort(guess, &mut buffers)
        };
        if has::<U>(Strategy::Follow) && (renews || !wants_codes || state.order != Order::None) {
            let is_certified = report.outcome == Some(Outcome::Certified);
            let keeps_template = if wants_codes { holds_template } else { is_certified };
            state.order = if strategy == Strategy::Template && keeps_template {
                Order::Usual
            } else if report.is_sorted() && is_light(report.steps, n) {
                Order::Good
            } else {
                Order::Worn
            };
        }
        state.record.stats.steps += report.steps as u64;
        if let Some(outcome) = report.outcome {
            let is_vector = !C::OBSERVED && engine.kernel() != Kernel::Scalar;
            let widened = renews && wants_codes && C::CODES == Codes::Narrow;
            state.record.weigh(outcome, is_vector && is_wasteful(report.steps, n, widened));
        }
        Ok((buffers, report))
    }
}

impl<S, U> Workspace<S, U> {
    /// The kernel in use: at first [`Kernel::best`].
    pub fn kernel(&self) -> Kernel {
        self.state.engine.kernel()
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
}

impl<S, U> fmt::Debug for Workspace<S, U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace")
            .field("kernel", &self.kernel())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}

/// Whether keys can be sorted as codes and then rebuilt from them, with no index in tow.
const fn sorts_codes<T, C: Comparator<T>>() -> bool {
    !C::OBSERVED && matches!(C::CODES, Codes::Narrow | Codes::Wide)
}
