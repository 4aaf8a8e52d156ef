//! Vectors in the caller's allocator. Every growth is fallible, so running out is an error.

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::Error;

/// Makes room for `additional` more items.
pub(crate) fn reserve<T, A: Allocator>(
    items: &mut Vec<T, A>,
    additional: usize,
) -> Result<(), Error> {
    let bytes = items.len().saturating_add(additional).saturating_mul(size_of::<T>());
    items.try_reserve(additional).map_err(|_| Error::OutOfMemory { bytes })
}

pub(crate) fn collect<T, A: Allocator>(
    source: impl ExactSizeIterator<Item = T>,
    alloc: A,
) -> Result<Vec<T, A>, Error> {
    let mut items = Vec::new_in(alloc);
    refill(&mut items, source).map(|()| items)
}

/// Replaces the items, and keeps their memory.
pub(crate) fn refill<T, A: Allocator>(
    items: &mut Vec<T, A>,
    source: impl ExactSizeIterator<Item = T>,
) -> Result<(), Error> {
    items.clear();
    reserve(items, source.len())?;
    items.extend(source);
    Ok(())
}

pub(crate) fn filled<T: Clone, A: Allocator>(
    value: T,
    len: usize,
    alloc: A,
) -> Result<Vec<T, A>, Error> {
    let mut items = Vec::new_in(alloc);
    reserve(&mut items, len)?;
    items.resize(len, value);
    Ok(items)
}

pub(crate) fn push<T, A: Allocator>(items: &mut Vec<T, A>, item: T) -> Result<(), Error> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}
