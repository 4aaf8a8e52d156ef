//! Training's view of its input: whole instances, oldest first.

use crate::random::Random;
use crate::{Error, MAX_ITEMS};

pub(crate) struct Samples<'a, T> {
    items: &'a [T],
    n: usize,
    count: usize,
}

impl<T> Clone for Samples<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Samples<'_, T> {}

impl<'a, T> Samples<'a, T> {
    /// With n = 0, the empty slice stands for one empty instance.
    pub(crate) fn new(items: &'a [T], n: usize) -> Result<Self, Error> {
        if n > MAX_ITEMS {
            Err(Error::TooManyItems { found: n })
        } else if !items.len().is_multiple_of(n) {
            Err(Error::PartialSample { items: items.len(), n })
        } else if items.is_empty() && n > 0 {
            Err(Error::NoSamples)
        } else {
            Ok(Self { items, n, count: items.len().checked_div(n).unwrap_or(1) })
        }
    }

    pub(crate) fn n(self) -> usize {
        self.n
    }

    pub(crate) fn items(self) -> &'a [T] {
        self.items
    }

    pub(crate) fn count(self) -> usize {
        self.count
    }

    pub(crate) fn get(self, index: usize) -> &'a [T] {
        &self.items[index * self.n..][..self.n]
    }

    pub(crate) fn last(self) -> &'a [T] {
        self.get(self.count - 1)
    }

    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = &'a [T]> {
        (0..self.count).map(move |index| self.get(index))
    }

    /// At most `most` instances, spread evenly over all of them.
    pub(crate) fn spread(self, most: usize) -> impl ExactSizeIterator<Item = &'a [T]> + Clone {
        let taken = most.min(self.count);
        let middle = move |part: u64| (2 * part + 1) * self.count as u64 / (2 * taken as u64);
        (0..taken).map(move |part| self.get(middle(part as u64) as usize))
    }

    /// A random sample's index, from one of `parts` equal stretches. There are no more parts than
    /// samples.
    pub(crate) fn draw(self, part: usize, parts: usize, random: &mut Random) -> usize {
        let [first, end] =
            [part, part + 1].map(|part| (part as u64 * self.count as u64 / parts as u64) as usize);
        first + random.below((end - first).min(u32::MAX as usize))
    }

    /// Holds out the last eighth, or `most` instances if that is fewer. A lone sample has to
    /// serve as both parts.
    pub(crate) fn split(self, most: usize) -> Split<'a, T> {
        let held = (self.count / 8).clamp(1, most);
        let part = |first: usize, count: usize| Self {
            items: &self.items[first * self.n..][..count * self.n],
            n: self.n,
            count,
        };
        Split {
            all: self,
            learn: part(0, (self.count - held).max(1)),
            trial: part(self.count - held, held),
        }
    }
}

/// The samples that candidates learn from, and the later ones that they are tried on.
pub(crate) struct Split<'a, T> {
    pub(crate) all: Samples<'a, T>,
    pub(crate) learn: Samples<'a, T>,
    pub(crate) trial: Samples<'a, T>,
}
