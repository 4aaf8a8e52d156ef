//! Typed indices, and arenas that only the matching index can address.
//!
//! One [`Arena`] type serves both phases. Operation lays it over a slice of the caller's
//! workspace, or over a model's bytes; training lays it over a vector in the caller's allocator.

use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

#[cfg(feature = "alloc")]
use super::heap;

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

        impl $crate::memory::arena::Id for $name {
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

    /// `None` for an index past the end, such as [`Id::NONE`].
    #[inline(always)]
    pub(crate) fn get<'a>(&'a self, id: I) -> Option<&'a T>
    where
        T: 'a,
    {
        self.items.get(id.index())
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

/// Items that are added and freed last first, as training does.
#[cfg(feature = "alloc")]
impl<I: Id, T> Arena<I, heap::Vec<'_, T>> {
    pub(crate) fn push(&mut self, item: T) -> Result<I, crate::Error> {
        heap::push(&mut self.items, item).map(|()| I::new(self.items.len() - 1))
    }

    /// Frees all but the first `len` items.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }
}

/// Storage whose items are slices of one length, which is known only at run time.
#[derive(Clone, Copy)]
pub(crate) struct Rows<S> {
    cells: S,
    width: usize,
}

impl<I: Id, T, S: Deref<Target = [T]>> Arena<I, Rows<S>> {
    #[inline(always)]
    pub(crate) fn of_rows(cells: S, width: usize) -> Self {
        Self { items: Rows { cells, width }, index: PhantomData }
    }

    /// The length of each row.
    #[cfg(feature = "alloc")]
    pub(crate) fn width(&self) -> usize {
        self.items.width
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn row_mut(&mut self, id: I) -> &mut [T]
    where
        S: DerefMut,
    {
        &mut self.items.cells[id.index() * self.items.width..][..self.items.width]
    }
}

impl<'a, I: Id, T> Arena<I, Rows<&'a [T]>> {
    #[inline(always)]
    pub(crate) fn row(self, id: I) -> &'a [T] {
        &self.items.cells[id.index() * self.items.width..][..self.items.width]
    }

    #[inline(always)]
    pub(crate) fn cells(self) -> &'a [T] {
        self.items.cells
    }

    /// The rows must not be empty.
    #[cfg(feature = "alloc")]
    pub(crate) fn count(self) -> usize {
        self.items.cells.len() / self.items.width
    }
}
