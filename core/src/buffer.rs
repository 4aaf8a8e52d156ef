//! Allocators for training where there is no heap.
#![allow(unsafe_code)]

use core::alloc::{GlobalAlloc, Layout};
use core::cell::RefCell;
use core::marker::PhantomData;
use core::ptr::{self, NonNull};

use allocator_api2::alloc::{AllocError, Allocator};
use linked_list_allocator::Heap;

/// An allocator inside the caller's bytes. What is freed is used again.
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
    pub fn new(buffer: &'a mut [u8]) -> Self {
        // The heap needs room for one free block's header, however the buffer is aligned.
        let heap = if buffer.len() < 3 * size_of::<usize>() {
            Heap::empty()
        } else {
            // SAFETY: the buffer is borrowed, exclusively, for as long as the heap exists.
            unsafe { Heap::new(buffer.as_mut_ptr(), buffer.len()) }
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
        let block = self.heap.borrow_mut().allocate_first_fit(layout).map_err(|()| AllocError)?;
        Ok(NonNull::slice_from_raw_parts(block, layout.size()))
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        // SAFETY: the caller promises that `allocate` gave this block for this layout.
        unsafe { self.heap.borrow_mut().deallocate(block, layout) }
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
