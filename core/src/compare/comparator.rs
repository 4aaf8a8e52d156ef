//! The orders that keys can be sorted in.

use core::cmp::Ordering;

use bytemuck::Pod;

use super::Key;
use crate::{Error, ItemType, Number};

/// An order on keys of type `T`: [`Natural`], [`Resolution`], [`By`], or one of these in
/// [`Counting`](super::Counting).
pub trait Comparator<T>: Coding<T> {
    /// Compares two keys.
    fn compare(&mut self, a: &T, b: &T) -> Ordering;
}

/// What integer codes a comparator has for its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codes {
    None,
    /// Equal codes mean equal keys, which may still differ.
    Lossy,
    /// The code is the key, and fits an `i32`.
    Narrow,
    /// The code is the key.
    Wide,
}

/// A key of a model's V-list.
#[derive(Clone, Copy, Debug)]
pub struct Pivot {
    pub(crate) number: usize,
    /// Meaningless under [`Codes::None`].
    pub(crate) code: i64,
}

/// The private half of [`Comparator`].
pub trait Coding<T> {
    const TYPE: ItemType;
    const CODES: Codes;
    /// Whether every comparison has to go through [`Comparator::compare`].
    const OBSERVED: bool;
    /// The keys' type, if they are plain numbers in their own order, and nothing observes that.
    const NATURAL: Option<Number> = None;

    /// An integer that compares as the key does. Meaningless under [`Codes::None`].
    #[inline(always)]
    fn code(&self, _key: &T) -> i64 {
        0
    }

    /// The code, or if the comparator [`flips`](Self::flips) the key's own bits, which are quicker
    /// to fetch.
    #[inline(always)]
    fn bits(&self, key: &T) -> i64 {
        self.code(key)
    }

    /// Whether bits and codes differ.
    #[inline(always)]
    fn flips(&self) -> bool {
        false
    }

    /// Whether the bits are those of floats in their natural order.
    #[inline(always)]
    fn is_float(&self) -> bool {
        false
    }

    #[inline(always)]
    fn to_code(&self, bits: i64) -> i64 {
        bits
    }

    /// Flipping twice gives the bits back, unless they are those of a narrower type.
    #[inline(always)]
    fn to_bits(&self, code: i64) -> i64 {
        self.to_code(code)
    }

    /// True only if these are the bits of keys that ascend, with no ties. It may be false for zeros
    /// and NaN.
    #[inline(always)]
    fn surely_ascend<L: Copy + Into<i64>>(&self, bits: &[L]) -> bool {
        all_neighbours(bits, |a, b| self.to_code(a) < self.to_code(b))
    }

    /// Under [`NATURAL`](Self::NATURAL), the keys as integers `B` of their size.
    #[inline(always)]
    fn cast<B: Pod>(_keys: &[T]) -> &[B] {
        &[]
    }

    #[inline(always)]
    fn cast_mut<B: Pod>(_keys: &mut [T]) -> &mut [B] {
        &mut []
    }

    /// Writes the key that has these bits. Does nothing unless the code is the key.
    #[inline(always)]
    fn decode(_bits: i64, _key: &mut T) {}

    /// Itself, for a loop. One with state gives a copy, which no store in the loop can change, so
    /// that it stays in registers.
    #[inline(always)]
    fn local(&self) -> impl core::borrow::Borrow<Self>
    where
        Self: Sized,
    {
        self
    }

    /// Whether keys can be compared with a V-list of this length.
    #[inline(always)]
    fn has_pivots(&self, _count: usize) -> bool {
        Self::CODES != Codes::None
    }

    #[inline(always)]
    fn compare_pivot(&mut self, key: &T, pivot: Pivot) -> Ordering {
        self.code(key).cmp(&pivot.code)
    }
}

/// Whether each two neighbours pass the test. It looks at a few before it looks at all, with no
/// branch for each, so that it is vectorised.
#[inline(always)]
pub(super) fn all_neighbours<L: Copy + Into<i64>>(
    lanes: &[L],
    test: impl Fn(i64, i64) -> bool + Copy,
) -> bool {
    #[inline(always)]
    fn all<L: Copy + Into<i64>>(lanes: &[L], test: impl Fn(i64, i64) -> bool) -> bool {
        let mut all = true;
        for (&a, &b) in lanes.iter().zip(lanes.get(1..).unwrap_or(&[])) {
            all &= test(a.into(), b.into());
        }
        all
    }
    let (Some(first), Some(last)) = (lanes.first_chunk::<17>(), lanes.last_chunk::<17>()) else {
        return all(lanes, test);
    };
    // The last block overlaps the one before, which spares a scalar tail.
    let whole = &lanes[16..=(lanes.len() - 2).max(16) / 16 * 16];
    all(first, test) && all(whole, test) & all(last, test)
}

/// Numbers in ascending order, floats as `total_cmp` has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Natural;

impl<K: Key> Comparator<K> for Natural {
    #[inline(always)]
    fn compare(&mut self, a: &K, b: &K) -> Ordering {
        a.code().cmp(&b.code())
    }
}

impl<K: Key> Coding<K> for Natural {
    const TYPE: ItemType = K::TYPE;
    const CODES: Codes = if K::NUMBER.bytes() <= 4 { Codes::Narrow } else { Codes::Wide };
    const OBSERVED: bool = false;
    const NATURAL: Option<Number> = Some(K::NUMBER);

    #[inline(always)]
    fn code(&self, key: &K) -> i64 {
        key.code()
    }

    #[inline(always)]
    fn bits(&self, key: &K) -> i64 {
        key.bits()
    }

    #[inline(always)]
    fn decode(bits: i64, key: &mut K) {
        *key = K::with_bits(bits);
    }

    #[inline(always)]
    fn flips(&self) -> bool {
        matches!(K::NUMBER, Number::F32 | Number::F64)
    }

    #[inline(always)]
    fn is_float(&self) -> bool {
        matches!(K::NUMBER, Number::F32 | Number::F64)
    }

    #[inline(always)]
    fn to_code(&self, bits: i64) -> i64 {
        K::with_bits(bits).code()
    }

    #[inline(always)]
    fn cast<B: Pod>(keys: &[K]) -> &[B] {
        bytemuck::cast_slice(keys)
    }

    #[inline(always)]
    fn cast_mut<B: Pod>(keys: &mut [K]) -> &mut [B] {
        bytemuck::cast_slice_mut(keys)
    }
}

/// Numbers at a fixed precision: keys with the same `floor(key / step)` are equal, and so stay in
/// index order.
///
/// Floats are divided in `f64`. Infinities, NaN and floats so large that they lie more than a step
/// apart keep their natural order.
///
/// ```
/// use selfimp_core::compare::{Comparator, Resolution};
///
/// let mut half_degrees = Resolution::new(0.5)?;
/// assert!(half_degrees.compare(&20.1, &20.4).is_eq());
/// assert!(half_degrees.compare(&20.4, &20.5).is_lt());
/// # Ok::<(), selfimp_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resolution<K> {
    step: K,
}

impl<K: Key> Resolution<K> {
    /// Compares in steps of `step`.
    ///
    /// # Errors
    /// [`Error::BadResolution`] unless `step` is positive and finite.
    pub fn new(step: K) -> Result<Self, Error> {
        if step.is_step() { Ok(Self { step }) } else { Err(Error::BadResolution) }
    }
}

impl<K: Key> Comparator<K> for Resolution<K> {
    #[inline]
    fn compare(&mut self, a: &K, b: &K) -> Ordering {
        self.code(a).cmp(&self.code(b))
    }
}

impl<K: Key> Coding<K> for Resolution<K> {
    const TYPE: ItemType = ItemType::Stepped(K::NUMBER);
    const CODES: Codes = Codes::Lossy;
    const OBSERVED: bool = false;

    #[inline(always)]
    fn code(&self, key: &K) -> i64 {
        key.step_code(self.step)
    }
}

/// The order of a function, as `sort_by` takes it.
///
/// If the function panics, the keys are left as they were. If it contradicts itself, they come out
/// in an unspecified order, each exactly once.
#[derive(Clone, Copy, Debug)]
pub struct By<F>(pub F);

impl<T, F: FnMut(&T, &T) -> Ordering> Comparator<T> for By<F> {
    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        (self.0)(a, b)
    }
}

impl<T, F: FnMut(&T, &T) -> Ordering> Coding<T> for By<F> {
    const TYPE: ItemType = ItemType::Custom;
    const CODES: Codes = Codes::None;
    const OBSERVED: bool = true;
}

impl<T, C: Comparator<T>> Comparator<T> for &mut C {
    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        C::compare(self, a, b)
    }
}

/// The items of [`Coding`] that a wrapper takes from its comparator `C`, which is `$inner`.
macro_rules! forward_codes {
    ($this:ident => $inner:expr) => {
        const TYPE: ItemType = C::TYPE;
        const CODES: Codes = C::CODES;
        const OBSERVED: bool = C::OBSERVED;
        const NATURAL: Option<$crate::Number> = C::NATURAL;

        #[inline(always)]
        fn code(&$this, key: &T) -> i64 {
            C::code($inner, key)
        }

        #[inline(always)]
        fn bits(&$this, key: &T) -> i64 {
            C::bits($inner, key)
        }

        #[inline(always)]
        fn flips(&$this) -> bool {
            C::flips($inner)
        }

        #[inline(always)]
        fn is_float(&$this) -> bool {
            C::is_float($inner)
        }

        #[inline(always)]
        fn to_code(&$this, bits: i64) -> i64 {
            C::to_code($inner, bits)
        }

        #[inline(always)]
        fn cast<B: bytemuck::Pod>(keys: &[T]) -> &[B] {
            C::cast(keys)
        }

        #[inline(always)]
        fn cast_mut<B: bytemuck::Pod>(keys: &mut [T]) -> &mut [B] {
            C::cast_mut(keys)
        }

        #[inline(always)]
        fn decode(bits: i64, key: &mut T) {
            C::decode(bits, key);
        }
    };
}
pub(super) use forward_codes;

impl<T, C: Comparator<T>> Coding<T> for &mut C {
    forward_codes!(self => self);

    #[inline(always)]
    fn has_pivots(&self, count: usize) -> bool {
        C::has_pivots(self, count)
    }

    #[inline(always)]
    fn compare_pivot(&mut self, key: &T, pivot: Pivot) -> Ordering {
        C::compare_pivot(self, key, pivot)
    }
}
