//! Vectors whose allocation may fail.

use crate::Error;

/// Zeroed storage for a workspace. A model of a few bytes can ask for gigabytes, so this may fail.
pub(crate) fn storage(words: usize) -> Result<Vec<u64>, Error> {
    let mut storage = with_capacity(words)?;
    storage.resize(words, 0);
    Ok(storage)
}

pub(crate) fn with_capacity<T>(len: usize) -> Result<Vec<T>, Error> {
    let (mut items, bytes) = (Vec::new(), len.saturating_mul(size_of::<T>()));
    items.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes })?;
    Ok(items)
}

/// Grows by doubling, but never past `most` items.
pub(crate) fn make_room<T>(items: &mut Vec<T>, more: usize, most: usize) -> Result<(), Error> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    let more = items.len().max(more).min(most - items.len());
    let bytes = (items.len() + more).saturating_mul(size_of::<T>());
    items.try_reserve_exact(more).map_err(|_| Error::OutOfMemory { bytes })
}
