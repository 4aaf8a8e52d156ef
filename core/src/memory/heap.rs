//! Vectors in the caller's allocator. Every growth is fallible, so running out is an error.

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec as VecIn;

use crate::Error;

/// The caller's allocator, whatever its type, so that training is compiled once for all of them.
pub(crate) type Alloc<'a> = &'a dyn Allocator;

pub(crate) type Vec<'a, T> = VecIn<T, Alloc<'a>>;

/// Makes room for `additional` more items.
pub(crate) fn reserve<T, A: Allocator>(
    items: &mut VecIn<T, A>,
    additional: usize,
) -> Result<(), Error> {
    let bytes = items.len().saturating_add(additional).saturating_mul(size_of::<T>());
    items.try_reserve(additional).map_err(|_| Error::OutOfMemory { bytes })
}

pub(crate) fn collect<T>(
    source: impl ExactSizeIterator<Item = T>,
    alloc: Alloc<'_>,
) -> Result<Vec<'_, T>, Error> {
    let mut items = Vec::new_in(alloc);
    refill(&mut items, source).map(|()| items)
}

/// Replaces the items, and keeps their memory.
pub(crate) fn refill<T>(
    items: &mut Vec<'_, T>,
    source: impl ExactSizeIterator<Item = T>,
) -> Result<(), Error> {
    items.clear();
    reserve(items, source.len())?;
    items.extend(source);
    Ok(())
}

pub(crate) fn filled<T: Clone>(
    value: T,
    len: usize,
    alloc: Alloc<'_>,
) -> Result<Vec<'_, T>, Error> {
    let mut items = Vec::new_in(alloc);
    reserve(&mut items, len)?;
    items.resize(len, value);
    Ok(items)
}

pub(crate) fn push<T>(items: &mut Vec<'_, T>, item: T) -> Result<(), Error> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}

/// A hash table whose entries are looked up by the caller's own hashes.
pub(crate) type Table<'a, T> = hashbrown::HashTable<T, Alloc<'a>>;

/// Makes room for `additional` more entries.
pub(crate) fn reserve_entries<T>(
    table: &mut Table<'_, T>,
    additional: usize,
    hash: impl Fn(&T) -> u64,
) -> Result<(), Error> {
    let bytes = table.len().saturating_add(additional).saturating_mul(size_of::<T>() + 1);
    table.try_reserve(additional, hash).map_err(|_| Error::OutOfMemory { bytes })
}
