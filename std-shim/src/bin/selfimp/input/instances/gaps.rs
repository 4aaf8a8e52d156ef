//! Counts the cells that hold no value.

use crate::terminal::warn;

/// The gaps so far, for one warning at the end.
#[derive(Default)]
pub struct Gaps {
    count: u64,
    first: String,
}

impl Gaps {
    pub fn add(&mut self, place: impl FnOnce() -> String) {
        if self.count == 0 {
            self.first = place();
        }
        self.count += 1;
    }

    pub fn report(&self, effect: &str) {
        match self.count {
            0 => {}
            1 => warn(&self.first, format_args!("a gap, which {effect}")),
            count => warn(&self.first, format_args!("the first of {count} gaps; a gap {effect}")),
        }
    }
}
