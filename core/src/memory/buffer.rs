//! Allocators for training where there is no heap.
#![allow(unsafe_code)]

use core::alloc::{GlobalAlloc, Layout};
use core::cell::RefCell;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

use allocator_api2::alloc::{AllocError, Allocator};
use linked_list_allocator::Heap;

/// An allocator inside the caller's bytes. What is freed is cleared, and used again.
///
/// ```
/// use selfimp_core::{BufferAllocator, Error, Options, compare::Natural, sort};
///
/// let samples = [30, 10, 20, 31, 11, 19];
/// let mut buffer = [0; 16 * 1024];
/// let alloc = BufferAllocator::new(&mut buffer);
/// let model = sort::train(&samples, 3, &mut Natural, &Options::default(), &alloc)?;
/// assert_eq!(model.n(), 3);
///
/// let mut crumb = [0; 100];
/// let alloc = BufferAllocator::new(&mut crumb);
/// let refusal = sort::train(&samples, 3, &mut Natural, &Options::default(), &alloc);
/// assert!(matches!(refusal, Err(Error::OutOfMemory { .. })));
/// # Ok::<(), Error>(())
/// ```
pub struct BufferAllocator<'a> {
    heap: RefCell<Heap>,
    buffer: PhantomData<&'a mut [u8]>,
}

impl<'a> BufferAllocator<'a> {
    /// The buffer needs no alignment. Pass a reference to the allocator to `train`.
    ///
    /// Every block is cleared when it is freed, so the buffer holds plain bytes again afterwards.
    /// That cannot reach a block of your own that is never freed, as after `mem::forget`: it may
    /// hold padding, which must not be read. [`from_uninit`](Self::from_uninit) has no such catch.
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self::over(NonNull::from(buffer))
    }

    /// As [`new`](Self::new), in bytes that need not be initialised, before or after.
    ///
    /// ```
    /// use core::mem::MaybeUninit;
    /// use selfimp_core::{BufferAllocator, Options, compare::Natural, sort};
    ///
    /// let mut buffer = [MaybeUninit::uninit(); 40_000];
    /// let alloc = BufferAllocator::from_uninit(&mut buffer);
    /// assert_eq!(sort::train(&[3, 1, 2], 3, &mut Natural, &Options::default(), &alloc)?.n(), 3);
    /// # Ok::<(), selfimp_core::Error>(())
    /// ```
    pub fn from_uninit(buffer: &'a mut [MaybeUninit<u8>]) -> Self {
        let len = buffer.len();
        Self::over(NonNull::slice_from_raw_parts(NonNull::from(buffer).cast(), len))
    }

    fn over(buffer: NonNull<[u8]>) -> Self {
        // The heap needs room for one free block's header, however the buffer is aligned.
        let heap = if buffer.len() < 3 * size_of::<usize>() {
            Heap::empty()
        } else {
            // SAFETY: both callers borrow the buffer, exclusively, for as long as the heap exists.
            unsafe { Heap::new(buffer.as_ptr().cast(), buffer.len()) }
        };
        Self { heap: RefCell::new(heap), buffer: PhantomData }
    }
}

impl core::fmt::Debug for BufferAllocator<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("BufferAllocator").field("used", &self.heap.borrow().used()).finish()
    }
}

// SAFETY: blocks lie in the buffer, which outlives the allocator and does not move with it.
unsafe impl Allocator for BufferAllocator<'_> {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let mut heap = self.heap.borrow_mut();
        let block = if layout.size() == 0 {
            NonNull::new(ptr::without_provenance_mut(layout.align()))
        } else if layout.size() > heap.size() {
            None
        } else {
            heap.allocate_first_fit(layout).ok()
        };
        Ok(NonNull::slice_from_raw_parts(block.ok_or(AllocError)?, layout.size()))
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        // An empty block is not in the buffer. A `Box` frees one that it never asked for.
        if layout.size() == 0 {
            return;
        }
        let mut heap = self.heap.borrow_mut();
        // The heap's header may reach past the block, where the caller's pointer has no rights.
        let block = heap.bottom().with_addr(block.addr().get());
        // SAFETY: the caller promises that `allocate` gave this block for this layout.
        unsafe {
            block.write_bytes(0, layout.size());
            heap.deallocate(NonNull::new_unchecked(block), layout);
        }
    }
}

/// A global allocator that refuses everything.
///
/// Rust wants a global allocator named in any program that links the `alloc` crate, as training
/// does. Training never calls it, so firmware with no heap can name this one.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoHeap;

// SAFETY: a null pointer is how an allocator refuses.
unsafe impl GlobalAlloc for NoHeap {
    unsafe fn alloc(&self, _: Layout) -> *mut u8 {
        ptr::null_mut()
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

/// These are meant for Miri too, which sees what a plain run cannot.
#[cfg(test)]
mod tests {
    use allocator_api2::boxed::Box;
    use allocator_api2::vec::Vec;

    use super::*;

    #[test]
    fn empty_blocks_take_no_room_and_can_be_freed() {
        for len in [0, 23, 24, 256] {
            let mut buffer = [0; 256];
            let alloc = BufferAllocator::new(&mut buffer[..len]);
            drop(Vec::<u64, _>::new_in(&alloc).into_boxed_slice());
            drop(Box::new_in((), &alloc));
            for align in [1, 8, 4096] {
                let block = alloc.allocate(Layout::from_size_align(0, align).unwrap()).unwrap();
                assert_eq!((block.len(), block.addr().get() % align), (0, 0));
            }
            assert_eq!(alloc.heap.borrow().used(), 0);
        }
    }

    #[test]
    fn blocks_grow_from_nothing_and_shrink_to_it() {
        let mut buffer = [MaybeUninit::uninit(); 512];
        let alloc = BufferAllocator::from_uninit(&mut buffer[1..]);
        let (mut items, byte) = (Vec::new_in(&alloc), Box::new_in(7u8, &alloc));
        items.extend(0..20u32);
        items.truncate(3);
        items.shrink_to_fit();
        assert_eq!((&items[..], *byte), (&[0, 1, 2][..], 7));
        assert!(items.try_reserve_exact(isize::MAX as usize / 4 - 3).is_err());
        items.clear();
        drop((items.into_boxed_slice(), byte));
        assert_eq!(alloc.heap.borrow().used(), 0);
    }

    #[test]
    fn a_freed_block_is_cleared() {
        let mut buffer = [0; 256];
        drop(Box::new_in([(0xa5u8, 0xa5a5_a5a5u32); 16], BufferAllocator::new(&mut buffer)));
        // The heap's headers lie before and after.
        assert!(buffer[32..128].iter().all(|&byte| byte == 0));
    }
}
