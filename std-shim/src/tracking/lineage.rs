//! Tells a tracker how each instance follows from the one before, and keeps its storage to size.

use selfimp_core::{Succession, Worth};

use super::room::Room;
use super::roster::{Relation, Roster};
use crate::memory::storage;
use crate::{Error, MAX_ITEMS, Stats};

/// How an instance's items are known.
#[derive(Clone, Copy)]
pub(crate) enum Identities<'a> {
    /// Not at all.
    Unknown,
    /// By their places, which are those of the instance before.
    Places,
    Ids(&'a [u64]),
    /// The ids are checked, but nothing is predicted.
    UnusedIds(&'a [u64]),
}

/// A tracker of either job.
pub(crate) trait Storage {
    fn words(capacity: usize) -> usize;

    fn move_to(&mut self, storage: Vec<u64>, capacity: usize);
}

impl Storage for selfimp_core::sort::Tracker<Vec<u64>> {
    fn words(capacity: usize) -> usize {
        Self::words(capacity)
    }

    fn move_to(&mut self, storage: Vec<u64>, _: usize) {
        self.move_to(storage);
    }
}

impl<T: crate::compare::Coordinate> Storage for selfimp_core::delaunay::Tracker<T, Vec<u64>> {
    fn words(capacity: usize) -> usize {
        Self::words(capacity)
    }

    fn move_to(&mut self, storage: Vec<u64>, capacity: usize) {
        self.move_to(storage, capacity);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Lineage {
    /// That of the tracker's storage.
    room: Room,
    roster: Roster,
    /// Whether the tracker's last instance had the roster's ids.
    is_by_id: bool,
}

impl Lineage {
    /// The ids of the tracker's last instance, if it had any.
    pub(crate) fn ids(&self) -> &[u64] {
        if self.is_by_id { self.roster.ids() } else { &[] }
    }

    /// Readies `tracker` for an instance of `n` items, which it has to be given next.
    #[inline]
    pub(crate) fn next<S: Storage>(
        &mut self,
        identities: Identities<'_>,
        n: usize,
        worth: Worth,
        tracker: &mut S,
    ) -> Result<Succession<'_>, Error> {
        if n > MAX_ITEMS {
            return Err(Error::TooManyItems { found: n });
        }
        let mut relation = match identities {
            Identities::Places if !self.is_by_id => Relation::Same,
            Identities::Unknown | Identities::Places => Relation::Unrelated,
            Identities::Ids(ids) | Identities::UnusedIds(ids) if ids.len() != n => {
                return Err(Error::WrongIds { ids: ids.len(), items: n });
            }
            Identities::Ids(ids) if self.is_by_id => self.roster.enrol(ids, worth)?,
            Identities::Ids(ids) | Identities::UnusedIds(ids) => {
                self.roster.enrol(ids, Worth::None).map(|_| Relation::Unrelated)?
            }
        };
        if !self.room.suits(n) {
            let room = Room::for_items(n);
            self.is_by_id = false;
            tracker.move_to(storage(S::words(room.capacity()))?, room.capacity());
            (self.room, relation) = (room, Relation::Unrelated);
        }
        self.is_by_id = matches!(identities, Identities::Ids(_));
        Ok(self.roster.succession(relation))
    }
}

/// The counts of a workspace and of a tracker together.
pub(crate) fn add_stats(mut sum: Stats, more: Stats) -> Stats {
    sum.certified += more.certified;
    sum.repaired += more.repaired;
    sum.missed += more.missed;
    sum.overflowed += more.overflowed;
    sum.unpredicted += more.unpredicted;
    sum.steps += more.steps;
    sum
}
