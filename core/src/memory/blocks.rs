//! Loops in blocks, where that is quicker.
//!
//! A microcontroller moves a block in a few instructions, and its `memcpy` takes three a word. A
//! build for size would move the block through the stack, and other processors need no help.

const IN_BLOCKS: bool = cfg!(all(embedded, not(for_size)));

/// Calls `put` for each item of `from` and its place in `to`. It has a frame of its own on a device,
/// so that the compiler knows the two not to overlap.
#[cfg_attr(all(embedded, not(for_size)), inline(never))]
#[cfg_attr(not(all(embedded, not(for_size))), inline(always))]
pub(crate) fn transfer<F: Copy, T>(mut from: &[F], mut to: &mut [T], put: impl Fn(F, &mut T)) {
    if IN_BLOCKS {
        let (blocks, rest) = to.as_chunks_mut::<16>();
        for (to, &from) in blocks.iter_mut().zip(from.as_chunks::<16>().0) {
            to.iter_mut().zip(from).for_each(|(to, from)| put(from, to));
            // This keeps the compiler from making one `memcpy` of all blocks.
            core::hint::black_box(());
        }
        (from, to) = (&from[16 * blocks.len()..], rest);
    }
    for (to, &from) in to.iter_mut().zip(from) {
        put(from, to);
    }
}

/// As [`transfer`], which it spares a call and a long tail.
#[inline(always)]
pub(crate) fn transfer_few<F: Copy, T>(from: &[F], to: &mut [T], put: impl Fn(F, &mut T)) {
    if to.len() > 32 {
        return transfer(from, to, put);
    }
    let ((blocks, rest), (sources, last)) = (to.as_chunks_mut::<4>(), from.as_chunks::<4>());
    for (to, &from) in blocks.iter_mut().zip(sources) {
        to.iter_mut().zip(from).for_each(|(to, from)| put(from, to));
        core::hint::black_box(());
    }
    for (to, &from) in rest.iter_mut().zip(last) {
        put(from, to);
        core::hint::black_box(());
    }
}

/// One of [`in_batches`].
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    pub(crate) first: usize,
    /// How many of its items the batch before had too.
    pub(crate) repeated: usize,
}

/// Visits `len` items, at least `SIZE`, in batches of that size. The last steps back over items that are done, which
/// spares a scalar tail.
#[inline(always)]
pub(crate) fn in_batches<const SIZE: usize>(len: usize, mut visit: impl FnMut(Batch)) {
    let mut done = 0;
    while done < len {
        let first = done.min(len - SIZE);
        visit(Batch { first, repeated: done - first });
        done += SIZE;
        // A batch is to fill a register. The compiler must not vectorise across batches.
        core::hint::black_box(());
    }
}
