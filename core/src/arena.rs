//! Typed indices, and arenas that only the matching index can address.
//!
//! One [`Arena`] type serves both phases. Operation lays it over a slice of the caller's
//! workspace; training lays it over a vector in the caller's allocator.

use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

/// A `u32` that addresses one kind of arena.
pub(crate) trait Id: Copy {
    /// No such item.
    const NONE: Self;

    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares an [`Id`] type.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub(crate) struct $name(pub(crate) u32);

        impl $crate::arena::Id for $name {
            const NONE: Self = Self(u32::MAX);

            #[inline(always)]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

/// The items of `S`, addressed by `I`.
#[derive(Clone, Copy)]
pub(crate) struct Arena<I, S> {
    items: S,
    index: PhantomData<I>,
}

impl<I: Id, T, S: Deref<Target = [T]>> Arena<I, S> {
    #[inline(always)]
    pub(crate) fn over(items: S) -> Self {
        Self { items, index: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    #[inline(always)]
    pub(crate) fn items_mut(&mut self) -> &mut [T]
    where
        S: DerefMut,
    {
        &mut self.items
    }

    #[inline(always)]
    pub(crate) fn into_inner(self) -> S {
        self.items
    }
}

impl<I: Id, T, S: Deref<Target = [T]>> Index<I> for Arena<I, S> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T, S: DerefMut<Target = [T]>> IndexMut<I> for Arena<I, S> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}

/// A set of indices, a bit each.
pub(crate) struct BitSet<'a, I> {
    words: &'a mut [u32],
    index: PhantomData<I>,
}

impl<I> Default for BitSet<'_, I> {
    fn default() -> Self {
        Self { words: &mut [], index: PhantomData }
    }
}

impl<'a, I: Id> BitSet<'a, I> {
    pub(crate) const fn words_for(capacity: usize) -> usize {
        capacity.div_ceil(32)
    }

    #[inline(always)]
    pub(crate) fn over(words: &'a mut [u32]) -> Self {
        Self { words, index: PhantomData }
    }

    /// Returns whether `id` is new to the set.
    #[inline(always)]
    pub(crate) fn insert(&mut self, id: I) -> bool {
        let (word, bit) = (&mut self.words[id.index() / 32], 1 << (id.index() % 32));
        let new = *word & bit == 0;
        *word |= bit;
        new
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, id: I) {
        self.words[id.index() / 32] &= !(1 << (id.index() % 32));
    }

    pub(crate) fn clear(&mut self) {
        self.words.fill(0);
    }

    /// Adds every index that there is room for.
    pub(crate) fn fill(&mut self) {
        self.words.fill(u32::MAX);
    }

    /// Empties the set, visiting its members in ascending order.
    #[inline(always)]
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(I)) {
        for (at, word) in self.words.iter_mut().enumerate() {
            let mut bits = core::mem::take(word);
            while bits != 0 {
                visit(I::new(at * 32 + bits.trailing_zeros() as usize));
                bits &= bits - 1;
            }
        }
    }
}
