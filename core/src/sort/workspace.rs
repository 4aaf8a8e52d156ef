//! The mutable half of a sorter, and its entry points.

use core::fmt;
use core::marker::PhantomData;

use super::call::{Call, Sorted, State, sorts_codes};
use super::compiled::{self, Bits};
use super::keys::Compared;
use super::layout::Layout;
use super::{by_codes, by_comparisons};
use crate::compare::{Comparator, Encoding};
use crate::kernel::Engine;
use crate::memory::carve;
use crate::only::{Any, Strategies};
use crate::{Error, ItemType, Job, Kernel, Model, Output, Stats};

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
    Layout::of(model).words()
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
        model.check_set::<U>()?;
        carve::check_size(storage.as_mut(), workspace_words(model))?;
        let state = State::new::<U, B>(model, storage.as_mut());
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
        let engine = Engine::of_set::<U>(|| self.state.engine);
        let mut answer = self.run(model, comparator, keys, Output::Keys)?;
        if const { sorts_codes::<T, C>() } {
            decode::<U, T, C>(engine, comparator, &answer, keys);
        } else {
            by_comparisons::arrange(keys, &mut answer.buffers);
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
        let engine = Engine::of_set::<U>(|| self.state.engine);
        let answer = self.run(model, comparator, keys, Output::Keys)?;
        if const { sorts_codes::<T, C>() } {
            decode::<U, T, C>(engine, comparator, &answer, sorted);
        } else {
            for (slot, &index) in sorted.iter_mut().zip(&*answer.buffers.order) {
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
        Ok(self.run(model, comparator, keys, Output::Indices)?.buffers.order)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T, C: Comparator<T>, B: AsRef<[u8]>>(
        &mut self,
        model: &Model<B>,
        comparator: &mut C,
        keys: &[T],
        output: Output,
    ) -> Result<Sorted<'_>, Error> {
        check_model::<T, C, B>(model)?;
        model.check_call(self.state.model, keys.len())?;
        let (state, storage) = (&mut self.state, self.storage.as_mut());
        let call = Call { state, storage, tables: model.tables(), output };
        Ok(if const { C::OBSERVED && U::HAS_KERNELS } {
            compiled::by_comparisons(call, &mut Compared { keys, comparator })
        } else if C::OBSERVED {
            call.by_comparisons::<U>(&mut Compared { keys, comparator })
        } else {
            let encoding = const { encoding::<T, C>() };
            match const { compiled_size::<U, T, C>() } {
                1 => i8::sort(call, encoding, C::cast(keys)),
                2 => i16::sort(call, encoding, C::cast(keys)),
                4 => i32::sort(call, encoding, C::cast(keys)),
                8 => i64::sort(call, encoding, C::cast(keys)),
                _ => call.by_codes::<U, T, C>(comparator, keys),
            }
        })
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
    pub fn profile(&self) -> crate::Profile {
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

/// The size of the numbers whose [`compiled`] sorter serves these keys, or 0 if they get their own.
///
/// A device does, because a decoding that is known only at run time costs it instructions for each
/// key, and so does a set that leaves code out.
const fn compiled_size<U: Strategies, T, C: Comparator<T>>() -> usize {
    match C::NATURAL {
        Some(number) if U::HAS_KERNELS && cfg!(not(embedded)) => number.bytes(),
        _ => 0,
    }
}

const fn encoding<T, C: Comparator<T>>() -> Encoding {
    match C::NATURAL {
        Some(number) => Encoding::of(number),
        None => Encoding::CODES,
    }
}

/// Rebuilds the keys from their sorted codes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn decode<U: Strategies, T, C: Comparator<T>>(
    engine: Engine,
    comparator: &C,
    answer: &Sorted<'_>,
    keys: &mut [T],
) {
    let (lanes, raw) = (&*answer.buffers.lanes, answer.report.raw);
    let encoding = const { encoding::<T, C>() };
    match const { compiled_size::<U, T, C>() } {
        1 => i8::decode(engine, encoding, lanes, raw, C::cast_mut(keys)),
        2 => i16::decode(engine, encoding, lanes, raw, C::cast_mut(keys)),
        4 => i32::decode(engine, encoding, lanes, raw, C::cast_mut(keys)),
        8 => i64::decode(engine, encoding, lanes, raw, C::cast_mut(keys)),
        _ => by_codes::decode(engine, comparator, lanes, raw, keys),
    }
}
