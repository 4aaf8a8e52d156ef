//! The mutable half of a sorter, and its entry points.

use core::fmt;
use core::marker::PhantomData;

use super::by_comparisons;
use super::call::{Call, Io, State, sorts_codes};
use super::compiled::{self, Bits};
use super::instance::Buffers;
use super::keys::Compared;
use super::layout::Layout;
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
        let call = self.call::<T, C, B>(model, keys.len(), Output::Keys)?;
        if const { sorts_codes::<T, C>() } {
            by_codes::<U, T, C>(call, comparator, Io::InPlace(keys));
        } else {
            let mut buffers = find_order::<U, T, C>(call, comparator, keys);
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
        let call = self.call::<T, C, B>(model, keys.len(), Output::Keys)?;
        if const { sorts_codes::<T, C>() } {
            by_codes::<U, T, C>(call, comparator, Io::Into(keys, sorted));
        } else {
            let order = find_order::<U, T, C>(call, comparator, keys).order;
            for (slot, &index) in sorted.iter_mut().zip(&*order) {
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
        let call = self.call::<T, C, B>(model, keys.len(), Output::Indices)?;
        Ok(if const { sorts_codes::<T, C>() } {
            by_codes::<U, T, C>(call, comparator, Io::Only(keys))
        } else {
            find_order::<U, T, C>(call, comparator, keys).order
        })
    }

    #[inline(always)]
    fn call<'w, 'm, T, C: Comparator<T>, B: AsRef<[u8]>>(
        &'w mut self,
        model: &'m Model<B>,
        len: usize,
        output: Output,
    ) -> Result<Call<'w, 'm>, Error> {
        check_model::<T, C, B>(model)?;
        model.check_call(self.state.model, len)?;
        let (state, storage) = (&mut self.state, self.storage.as_mut());
        Ok(Call { state, storage, tables: model.tables(), output, report: None })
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

/// For keys that are rebuilt from their codes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn by_codes<'w, U: Strategies, T, C: Comparator<T>>(
    call: Call<'w, '_>,
    comparator: &mut C,
    io: Io<'_, T>,
) -> &'w [u32] {
    let encoding = const { encoding::<T, C>() };
    match const { compiled_size::<U, T, C>() } {
        1 => i8::sort(call, encoding, io.cast::<C, _>()),
        2 => i16::sort(call, encoding, io.cast::<C, _>()),
        4 => i32::sort(call, encoding, io.cast::<C, _>()),
        8 => i64::sort(call, encoding, io.cast::<C, _>()),
        _ => call.by_codes::<U, T, C>(comparator, io).order,
    }
}

/// For all other keys.
#[cfg_attr(not(debug_assertions), inline(always))]
fn find_order<'w, U: Strategies, T, C: Comparator<T>>(
    call: Call<'w, '_>,
    comparator: &mut C,
    keys: &[T],
) -> Buffers<'w> {
    if const { C::OBSERVED && U::HAS_KERNELS } {
        compiled::by_comparisons(call, &mut Compared { keys, comparator })
    } else if C::OBSERVED {
        call.by_comparisons::<U>(&mut Compared { keys, comparator })
    } else {
        call.by_codes::<U, T, C>(comparator, Io::Only(keys))
    }
}
