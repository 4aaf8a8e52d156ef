//! The allocator that every training works in: a bumpalo arena for small blocks, and the heap for
//! the rest.
//!
//! Training frees its blocks in any order, and a bump allocator takes back only the last. So freed
//! blocks are kept in a list for each size, and the arena may grow only to a share of what training
//! has needed at once. That bounds the peak, whatever the pattern of requests.
#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::Layout;
use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};

use allocator_api2::alloc::{AllocError, Allocator, Global};
use bumpalo::Bump;

/// The sizes of the arena's blocks are the powers of two from this to [`LARGEST_BLOCK`], in bytes.
/// It is also their alignment.
const SMALLEST_BLOCK: usize = 16;
const LARGEST_BLOCK: usize = 4096;
const SIZES: usize = (LARGEST_BLOCK / SMALLEST_BLOCK).ilog2() as usize + 1;

/// The arena takes at most one part in this many of the peak of the bytes in use. Even if all of it
/// is wasted, that leaves room for bumpalo's own records within 1.5 times the peak.
const PEAK_SHARE: usize = 3;

/// The most bytes of one arena. Its chunks double, and a reset keeps the last: 128 KiB at most.
const MOST_BYTES: usize = 192 << 10;

thread_local! {
    /// Empty while the thread trains, so a comparator that trains gets an arena of its own.
    static IDLE: Cell<Option<Bump>> = const { Cell::new(None) };
}

/// The first block of a list. Each free block starts with the link to the next.
type Link = Option<NonNull<u8>>;

type Block = Result<NonNull<[u8]>, AllocError>;

/// One training's memory. Dropping it resets the arena, and keeps it for the thread's next training.
pub(crate) struct Arena<'a> {
    bump: Bump,
    free: [Cell<Link>; SIZES],
    /// The bytes in use, as they were asked for, on the heap too.
    used: Cell<usize>,
    peak: Cell<usize>,
    cancelled: Option<&'a AtomicBool>,
}

/// The number of the smallest size of block that `layout` fits.
fn size_class(layout: Layout) -> Option<usize> {
    let fits = (1..=LARGEST_BLOCK).contains(&layout.size()) && layout.align() <= SMALLEST_BLOCK;
    fits.then(|| layout.size().div_ceil(SMALLEST_BLOCK).next_power_of_two().ilog2() as usize)
}

impl<'a> Arena<'a> {
    /// Once `cancelled` is set, every request is refused, which ends the training.
    pub(crate) fn new(cancelled: Option<&'a AtomicBool>) -> Self {
        Self {
            bump: IDLE.try_with(Cell::take).ok().flatten().unwrap_or_default(),
            free: Default::default(),
            used: Cell::new(0),
            peak: Cell::new(0),
            cancelled,
        }
    }

    /// Serves a request that puts `new` bytes in use in place of `old` ones.
    fn request(&self, old: usize, new: usize, serve: impl FnOnce() -> Block) -> Block {
        if self.cancelled.is_some_and(|cancelled| cancelled.load(Ordering::Relaxed)) {
            return Err(AllocError);
        }
        let block = serve()?;
        self.used.set(self.used.get() - old + new);
        self.peak.set(self.peak.get().max(self.used.get()));
        Ok(block)
    }

    fn obtain(&self, layout: Layout) -> Block {
        match size_class(layout).and_then(|class| self.reuse(class).or_else(|| self.cut(class))) {
            Some(block) => Ok(NonNull::slice_from_raw_parts(block, layout.size())),
            None => Global.allocate(layout),
        }
    }

    fn reuse(&self, class: usize) -> Link {
        let block = self.free[class].get()?;
        // SAFETY: `release` wrote a link there, and nobody has had the block since.
        self.free[class].set(unsafe { block.cast::<Link>().read() });
        Some(block)
    }

    fn cut(&self, class: usize) -> Link {
        let (held, budget) =
            (self.bump.allocated_bytes(), (self.peak.get() / PEAK_SHARE).min(MOST_BYTES));
        // Short of room for a chunk of twice the size, bumpalo would add ever smaller ones, and a
        // reset would keep the smallest. It takes a limit below `held` for none.
        self.bump.set_allocation_limit(Some(if 3 * held <= budget { budget } else { held }));
        let layout = Layout::from_size_align(SMALLEST_BLOCK << class, SMALLEST_BLOCK).ok()?;
        self.bump.try_alloc_layout(layout).ok()
    }

    /// The size class of a block in use, unless it is on the heap.
    fn class_in_arena(&self, block: NonNull<u8>, layout: Layout) -> Option<usize> {
        let class = size_class(layout)?;
        // SAFETY: nothing is allocated while the iterator lives, and no chunk is read.
        let mut chunks = unsafe { self.bump.iter_allocated_chunks_raw() };
        chunks
            .any(|(start, len)| block.addr().get().wrapping_sub(start.addr()) < len)
            .then_some(class)
    }

    /// # Safety
    /// As for [`Allocator::deallocate`].
    unsafe fn release(&self, block: NonNull<u8>, layout: Layout) {
        match self.class_in_arena(block, layout) {
            // SAFETY: the block is no longer in use, and has a link's size and alignment.
            Some(class) => unsafe { block.cast().write(self.free[class].replace(Some(block))) },
            // SAFETY: it came from `Global`, with this layout.
            None => unsafe { Global.deallocate(block, layout) },
        }
    }

    /// # Safety
    /// As for [`Allocator::grow`], but `new` may have any size.
    unsafe fn resize(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
        self.request(old.size(), new.size(), || match self.class_in_arena(block, old) {
            // SAFETY: it came from `Global`, with the layout `old`, which is no larger.
            None if new.size() >= old.size() => unsafe { Global.grow(block, old, new) },
            // SAFETY: it came from `Global`, with the layout `old`, which is larger.
            None => unsafe { Global.shrink(block, old, new) },
            class if class == size_class(new) => {
                Ok(NonNull::slice_from_raw_parts(block, new.size()))
            }
            Some(_) => self.obtain(new).inspect(|moved| {
                // SAFETY: both blocks are in use, so they are apart, and both hold that many bytes.
                // The caller gives up the old one.
                unsafe {
                    block.copy_to_nonoverlapping(moved.cast(), old.size().min(new.size()));
                    self.release(block, old);
                }
            }),
        })
    }
}

// SAFETY: a block is `Global`'s, or lies in a chunk, which stays in place until the arena is dropped.
// A block of a chunk is either in use or in one list, and goes back to the list of its own size.
unsafe impl Allocator for Arena<'_> {
    fn allocate(&self, layout: Layout) -> Block {
        self.request(0, layout.size(), || self.obtain(layout))
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        self.used.set(self.used.get() - layout.size());
        // SAFETY: the caller's promise.
        unsafe { self.release(block, layout) }
    }

    unsafe fn grow(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
        // SAFETY: the caller's promise.
        unsafe { self.resize(block, old, new) }
    }

    unsafe fn shrink(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
        // SAFETY: the caller's promise.
        unsafe { self.resize(block, old, new) }
    }
}

impl Drop for Arena<'_> {
    fn drop(&mut self) {
        let mut bump = std::mem::take(&mut self.bump);
        bump.reset();
        // A thread that is ending has nowhere to keep it.
        _ = IDLE.try_with(|idle| idle.set(Some(bump)));
    }
}

#[cfg(test)]
mod tests {
    use allocator_api2::vec::Vec;

    use super::*;

    fn is_in_arena(arena: &Arena<'_>, items: &[u8]) -> bool {
        arena.class_in_arena(NonNull::from(items).cast(), Layout::for_value(items)).is_some()
    }

    #[test]
    fn blocks_keep_their_bytes_as_they_grow_shrink_and_move() {
        let arena = Arena::new(None);
        let mut lists: [Vec<u8, _>; 7] = std::array::from_fn(|_| Vec::new_in(&arena));
        let mut places = [0; 2];
        for step in 0..400 {
            let (number, len) = (step % 7, step * step * 31 % (6000 >> (step % 5)));
            lists[number].resize(len, number as u8);
            lists[number].shrink_to_fit();
            places[usize::from(is_in_arena(&arena, &lists[number]))] += 1;
            assert!(
                lists.iter().zip(0..).all(|(list, number)| **list == *vec![number; list.len()])
            );
            if step % 3 == 0 {
                lists[number] = Vec::new_in(&arena);
            }
        }
        assert!(places[0] > 10 && places[1] > 10, "{places:?}");
        drop(lists);
        assert_eq!(arena.used.get(), 0);
    }

    #[test]
    fn a_freed_block_is_used_again_and_so_is_the_arena() {
        let small_block = |arena: &Arena<'_>| {
            let mut items = Vec::with_capacity_in(100, arena);
            items.resize(100, 0);
            assert!(is_in_arena(arena, &items));
            items.as_ptr()
        };
        let arena = Arena::new(None);
        drop(Vec::<u8, _>::with_capacity_in(1 << 16, &arena));
        let first = small_block(&arena);
        assert_eq!(small_block(&arena), first);
        drop(arena);
        assert_eq!(small_block(&Arena::new(None)), first);
    }

    #[test]
    fn nothing_is_granted_once_it_is_cancelled() {
        let cancelled = AtomicBool::new(false);
        let arena = Arena::new(Some(&cancelled));
        let mut items = Vec::<u8, _>::with_capacity_in(10, &arena);
        cancelled.store(true, Ordering::Relaxed);
        assert!(items.try_reserve(1 << 20).is_err());
        assert!(Vec::<u8, _>::new_in(&arena).try_reserve(1).is_err());
    }
}
