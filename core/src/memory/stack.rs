//! Stacks and sets in the caller's words, whose capacity follows n.

use core::marker::PhantomData;

use super::arena::Id;
use super::carve::Carve;

/// A stack in a slice that is known to be long enough.
pub(crate) struct Stack<'a, T> {
    pub(crate) slots: &'a mut [T],
    pub(crate) len: usize,
}

impl<'a, T: Copy> Stack<'a, T> {
    #[inline(always)]
    pub(crate) fn over(slots: &'a mut [T]) -> Self {
        Self { slots, len: 0 }
    }

    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    pub(crate) fn push(&mut self, item: T) {
        self.slots[self.len] = item;
        self.len += 1;
    }

    /// For a stack that may be full.
    #[inline(always)]
    pub(crate) fn try_push(&mut self, item: T) -> Option<()> {
        (self.len < self.slots.len()).then(|| self.push(item))
    }

    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self.slots[self.len])
    }

    /// Takes the items off, for a loop that reads each by its place and pushes some back.
    #[inline(always)]
    pub(crate) fn take_places(&mut self) -> core::ops::Range<usize> {
        0..core::mem::take(&mut self.len)
    }

    #[inline(always)]
    pub(crate) fn items(&mut self) -> &mut [T] {
        &mut self.slots[..self.len]
    }
}

/// A stack that holds each index at most once.
pub(crate) struct Worklist<'a, I> {
    pub(crate) stack: Stack<'a, I>,
    pub(crate) listed: BitSet<'a, I>,
}

impl<'a, I: Id> Worklist<'a, I> {
    /// The list is sound only once it has been cleared.
    #[inline(always)]
    pub(crate) fn carve(carver: &mut impl Carve<'a>, slots: usize, indices: usize) -> Self
    where
        I: bytemuck::Pod,
    {
        Self { stack: Stack::over(carver.take(slots)), listed: BitSet::carve(carver, indices) }
    }

    /// Needs one slot more than there are indices.
    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    pub(crate) fn push(&mut self, id: I) {
        self.stack.slots[self.stack.len] = id;
        self.stack.len += usize::from(self.listed.insert(id));
    }

    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    pub(crate) fn pop(&mut self) -> Option<I> {
        self.stack.pop().inspect(|&id| self.listed.remove(id))
    }

    pub(crate) fn clear(&mut self) {
        self.stack.len = 0;
        self.listed.clear();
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
    /// The set holds whatever the storage did.
    #[inline(always)]
    pub(crate) fn carve(carver: &mut impl Carve<'a>, capacity: usize) -> Self {
        Self { words: carver.take(capacity.div_ceil(32)), index: PhantomData }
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
    pub(crate) fn contains(&self, id: I) -> bool {
        self.words[id.index() / 32] >> (id.index() % 32) & 1 == 1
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

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub(crate) fn members(&self) -> Members<'_> {
        Members { words: self.words, done: 0 }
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

/// The members of a [`BitSet`] that are yet to be read, in ascending order.
pub(crate) struct Members<'a> {
    words: &'a [u32],
    done: usize,
}

impl Members<'_> {
    /// Fills the start of `numbers`, which has room for a word's, and returns how many there are: 0 at the end.
    #[inline(always)]
    pub(crate) fn read(&mut self, numbers: &mut [u32]) -> usize {
        let mut len = 0;
        while let Some(&(mut bits)) = self.words.get(self.done)
            && let Some(room) = numbers[len..].first_chunk_mut::<32>()
        {
            let first = 32 * self.done as u32;
            (len, self.done) = (len + bits.count_ones() as usize, self.done + 1);
            // Eight are written before any branch asks whether there are so many.
            for room in room.as_chunks_mut::<8>().0 {
                for number in room {
                    (*number, bits) = (first + bits.trailing_zeros(), bits & bits.wrapping_sub(1));
                }
                if bits == 0 {
                    break;
                }
            }
        }
        len
    }
}
