//! State that any Python thread may use, one at a time.

use std::sync::{Mutex, PoisonError};

use pyo3::Python;

/// For fewer items, handing the GIL over and back can take longer than the work.
const FEWEST_TO_DETACH: usize = 2048;

pub struct Shared<S>(Mutex<S>);

impl<S: Send> Shared<S> {
    pub fn new(state: S) -> Self {
        Self(Mutex::new(state))
    }

    /// Releases the GIL for work on many `items`, and while it waits for another thread.
    pub fn with<R: Send>(
        &self,
        py: Python<'_>,
        items: usize,
        work: impl FnOnce(&mut S) -> R + Send,
    ) -> R {
        if items < FEWEST_TO_DETACH
            && let Ok(mut state) = self.0.try_lock()
        {
            return work(&mut state);
        }
        py.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}
