//! Sorts records by a key that is taken from each.

use crate::Error;

/// Buffers that are kept from one call to the next.
#[derive(Clone)]
pub(crate) struct Scratch<T> {
    keys: Vec<T>,
    sources: Vec<u32>,
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self { keys: Vec::new(), sources: Vec::new() }
    }
}

impl<T> Scratch<T> {
    /// No record moves until the order is final, so a panic in `key` leaves them alone.
    pub(crate) fn sort<R, S>(
        &mut self,
        records: &mut [R],
        key: impl FnMut(&R) -> T,
        sorter: &mut S,
        argsort: impl for<'s> FnOnce(&'s mut S, &[T]) -> Result<&'s [u32], Error>,
    ) -> Result<(), Error> {
        self.keys.clear();
        self.keys.extend(records.iter().map(key));
        argsort(sorter, &self.keys)?.clone_into(&mut self.sources);
        selfimp_core::sort::permute(records, &mut self.sources);
        Ok(())
    }
}
