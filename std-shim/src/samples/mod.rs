//! Collects instances to train on, in bounded memory.

mod format;
mod item;

use std::fmt;

pub use format::SampleError;
pub use item::Item;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::compare::Coordinate;
use crate::{Error, MAX_ITEMS};

/// Instances of n keys or points, kept within a limit in bytes.
///
/// Until the limit is reached, all are kept. From then on a quarter of the room holds the latest
/// instances in order, which show whether each follows from the one before. The rest is a uniform
/// reservoir of all earlier ones. What is kept depends only on the number of instances, so saving
/// and loading in between changes nothing.
///
/// ```
/// use selfimp::{Options, Samples, Sorter};
///
/// let mut samples = Samples::new(3, 4096)?;
/// for hour in 0..1000 {
///     samples.push(&[30 + hour % 2, 10, 20])?;
/// }
/// assert!(samples.bytes() <= 4096);
/// let mut sorter = Sorter::<i32>::train(&samples.to_vec()?, 3, &Options::default())?;
/// assert_eq!(sorter.argsort(&[29, 11, 21])?, [1, 2, 0]);
/// # Ok::<(), selfimp::Error>(())
/// ```
#[derive(Clone)]
pub struct Samples<T> {
    shape: Shape,
    /// A ring: instance number `i` is in slot `i % shape.recent_slots()`.
    recent: Vec<T>,
    reservoir: Vec<T>,
    /// The number of each instance in the reservoir.
    serials: Vec<u64>,
    /// The points that have been missing from every instance, ascending.
    never_present: Vec<usize>,
}

/// The numbers from which the size of each part follows.
#[derive(Clone, Copy)]
struct Shape {
    n: usize,
    /// In instances, at least 1.
    capacity: usize,
    seen: u64,
}

impl Shape {
    fn recent_slots(self) -> usize {
        self.capacity.div_ceil(4)
    }

    fn held(self) -> usize {
        self.seen.min(self.capacity as u64) as usize
    }

    fn recent(self) -> usize {
        self.held().min(self.recent_slots())
    }

    fn older(self) -> usize {
        self.held() - self.recent()
    }

    fn ring_slot(self, serial: u64) -> usize {
        (serial % self.recent_slots() as u64) as usize
    }

    /// Where an instance goes when it leaves the recent run: Vitter's algorithm R.
    fn reservoir_slot(self, serial: u64) -> Option<usize> {
        let slots = (self.capacity - self.recent_slots()) as u64;
        let draw = || u128::from(Pcg64Mcg::seed_from_u64(serial).next_u64());
        let slot =
            if serial < slots { serial } else { ((draw() * u128::from(serial + 1)) >> 64) as u64 };
        (slot < slots).then_some(slot as usize)
    }
}

impl<T> Samples<T> {
    /// An empty collection that will take at most `bytes`. Memory that an item points to is not
    /// counted.
    ///
    /// # Errors
    /// [`Error::TooManyItems`], or [`Error::OverBudget`] if not one instance fits.
    pub fn new(n: usize, bytes: usize) -> Result<Self, Error> {
        if n > MAX_ITEMS {
            return Err(Error::TooManyItems { found: n });
        }
        match bytes / Self::instance_bytes(n) {
            0 => Err(Error::OverBudget { needed: Self::instance_bytes(n), budget: bytes }),
            capacity => Ok(Self::empty(Shape { n, capacity, seen: 0 })),
        }
    }

    fn empty(shape: Shape) -> Self {
        let (recent, reservoir) = (Vec::new(), Vec::new());
        Self { shape, recent, reservoir, serials: Vec::new(), never_present: Vec::new() }
    }

    pub(crate) fn instance_bytes(n: usize) -> usize {
        n.saturating_mul(size_of::<T>()).saturating_add(size_of::<u64>())
    }

    /// The items in an instance.
    pub fn n(&self) -> usize {
        self.shape.n
    }

    /// The instances held.
    pub fn len(&self) -> usize {
        self.shape.held()
    }

    /// Whether none has been pushed.
    pub fn is_empty(&self) -> bool {
        self.shape.seen == 0
    }

    /// The most instances that will be held.
    pub fn capacity(&self) -> usize {
        self.shape.capacity
    }

    /// The instances pushed.
    pub fn seen(&self) -> u64 {
        self.shape.seen
    }

    /// The memory that the instances take now.
    pub fn bytes(&self) -> usize {
        (self.recent.capacity() + self.reservoir.capacity()) * size_of::<T>()
            + self.serials.capacity() * size_of::<u64>()
    }

    /// The latest instances, with none left out, oldest first.
    pub fn recent(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator {
        let (shape, first) = (self.shape, self.shape.seen - self.shape.recent() as u64);
        (0..shape.recent())
            .map(move |at| &self.recent[shape.ring_slot(first + at as u64) * shape.n..][..shape.n])
    }

    /// A uniform sample of the instances before the [`recent`](Self::recent) ones, oldest first.
    pub fn reservoir(&self) -> impl ExactSizeIterator<Item = &[T]> {
        let mut slots: Vec<usize> = (0..self.serials.len()).collect();
        slots.sort_unstable_by_key(|&slot| self.serials[slot]);
        slots.into_iter().map(|slot| &self.reservoir[slot * self.n()..][..self.n()])
    }
}

impl<T: Clone> Samples<T> {
    /// Adds the next instance.
    ///
    /// # Errors
    /// [`Error::WrongLength`] or [`Error::OutOfMemory`]; the collection is left as it was.
    pub fn push(&mut self, instance: &[T]) -> Result<(), Error> {
        let shape @ Shape { n, capacity, seen } = self.shape;
        crate::check_length(n, instance.len())?;
        let slots = shape.recent_slots();
        // A clone that panicked may have left a part of an instance.
        self.recent.truncate(shape.recent() * n);
        self.reservoir.truncate(self.serials.len() * n);
        if let Some(serial) = seen.checked_sub(slots as u64) {
            let oldest = &mut self.recent[shape.ring_slot(seen) * n..][..n];
            match shape.reservoir_slot(serial) {
                Some(slot) if slot == self.serials.len() => {
                    make_room(&mut self.serials, 1, capacity - slots)?;
                    make_room(&mut self.reservoir, n, (capacity - slots) * n)?;
                    self.reservoir.extend_from_slice(oldest);
                    self.serials.push(serial);
                }
                Some(slot) => {
                    self.reservoir[slot * n..][..n].swap_with_slice(oldest);
                    self.serials[slot] = serial;
                }
                None => {}
            }
            oldest.clone_from_slice(instance);
        } else {
            make_room(&mut self.recent, n, slots * n)?;
            self.recent.extend_from_slice(instance);
        }
        self.never_present.clear();
        self.shape.seen += 1;
        Ok(())
    }

    /// All instances held, back to back and oldest first, as training takes them.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn to_vec(&self) -> Result<Vec<T>, Error> {
        let mut items = crate::with_capacity(self.len() * self.n())?;
        self.reservoir()
            .chain(self.recent())
            .for_each(|instance| items.extend_from_slice(instance));
        Ok(items)
    }

    /// Forgets all but the last `count` instances.
    pub(crate) fn keep_latest(&mut self, count: usize) -> Result<(), Error> {
        let mut kept = Self::empty(Shape { seen: 0, ..self.shape });
        let recent = self.recent();
        let dropped = recent.len().saturating_sub(count);
        recent.skip(dropped).try_for_each(|instance| kept.push(instance))?;
        *self = Self { never_present: std::mem::take(&mut self.never_present), ..kept };
        Ok(())
    }
}

impl<T: Coordinate> Samples<[T; 2]> {
    /// Adds an instance of which only some points are `present`. Training needs every point, so a
    /// missing one is put where it was last seen, or else where it is first seen.
    ///
    /// # Errors
    /// As for [`push`](Self::push); both slices must have the length n.
    pub fn push_present(&mut self, points: &[[T; 2]], present: &[bool]) -> Result<(), Error> {
        let n = self.n();
        crate::check_length(n, points.len()).and(crate::check_length(n, present.len()))?;
        let stand_in = present.iter().position(|&is| is).map_or([T::zeroed(); 2], |at| points[at]);
        let (mut filled, latest) = (crate::with_capacity(n)?, self.recent().next_back());
        filled.extend((0..n).map(|at| match latest {
            _ if present[at] => points[at],
            Some(latest) => latest[at],
            None => stand_in,
        }));
        let waiting = if self.is_empty() { (0..n).collect() } else { self.never_present.clone() };
        self.push(&filled)?;
        for at in waiting {
            if present[at] {
                let all = self.recent.chunks_mut(n).chain(self.reservoir.chunks_mut(n));
                all.for_each(|instance| instance[at] = points[at]);
            } else {
                self.never_present.push(at);
            }
        }
        Ok(())
    }
}

/// Grows by doubling, but never past `most` items.
fn make_room<T>(items: &mut Vec<T>, more: usize, most: usize) -> Result<(), Error> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    let more = items.len().max(more).min(most - items.len());
    let bytes = (items.len() + more).saturating_mul(size_of::<T>());
    items.try_reserve_exact(more).map_err(|_| Error::OutOfMemory { bytes })
}

impl<T> fmt::Debug for Samples<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples")
            .field("n", &self.n())
            .field("len", &self.len())
            .field("seen", &self.seen())
            .finish_non_exhaustive()
    }
}
