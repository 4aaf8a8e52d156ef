//! Matches an instance's ids with those of the one before, in the cheapest way that they allow.
//!
//! | the ids | are matched |
//! |---|---|
//! | are the same | by one comparison of the two slices |
//! | ascend | by [runs](super::runs), and the gaps by merging |
//! | are mostly in the same order | by runs, and the gaps in the [`Table`] |
//! | are shuffled | in the table |
//! | are all new, or not worth matching | not at all. The [`Sieve`] looks for a repeat |

use hashbrown::HashSet;
use selfimp_core::{Succession, Worth};

use super::matching::{Matching, Repeat};
use super::room::Room;
use super::runs::common_prefix;
use super::sieve::Sieve;
use super::table::Table;
use crate::Error;
use crate::memory::with_capacity;

/// If none of this many ids is known, the others are not looked up.
const PROBES: usize = 16;

/// For a change to be [quick to find](Worth::InOrder), it may have one gap in this many ids.
const IDS_A_GAP: usize = 128;

/// How the last ids followed from those before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Unrelated,
    Same,
    Changed,
}

#[derive(Default)]
pub(super) struct Roster {
    room: Room,
    ids: Vec<u64>,
    ascends: bool,
    /// Whether the sieve has seen the ids.
    is_sifted: bool,
    matching: Matching,
    table: Table,
    sieve: Sieve,
}

impl Roster {
    pub(super) fn ids(&self) -> &[u64] {
        &self.ids
    }

    /// Takes `ids` for the present ones. After an error the last ones stand. A change is found only
    /// if it is `worth` finding.
    #[inline]
    pub(super) fn enrol(&mut self, ids: &[u64], worth: Worth) -> Result<Relation, Error> {
        if !self.room.suits(ids.len()) {
            return self.rebuild(ids);
        }
        let shared = if worth == Worth::None { 0 } else { common_prefix(&self.ids, ids) };
        if self.ids[shared..] == ids[shared..] {
            return Ok(Relation::Same);
        }
        self.change_to(ids, shared, worth)
    }

    #[inline]
    pub(super) fn succession(&self, relation: Relation) -> Succession<'_> {
        match relation {
            Relation::Unrelated => Succession::Unrelated,
            Relation::Same => Succession::Same,
            Relation::Changed => Succession::Changed(self.matching.change()),
        }
    }

    #[cold]
    fn rebuild(&mut self, ids: &[u64]) -> Result<Relation, Error> {
        let room = Room::for_items(ids.len());
        let mut new = Self {
            room,
            ids: with_capacity(room.capacity())?,
            matching: Matching::with_capacity(room.capacity())?,
            table: Table::with_capacity(room.capacity())?,
            sieve: Sieve::with_capacity(room.capacity())?,
            ..Self::default()
        };
        let relation = new.change_to(ids, 0, Worth::None)?;
        *self = new;
        Ok(relation)
    }

    fn change_to(&mut self, ids: &[u64], shared: usize, worth: Worth) -> Result<Relation, Error> {
        let relation =
            if worth == Worth::None { self.check(ids) } else { self.compare(ids, shared, worth) };
        let relation = relation.map_err(|Repeat| {
            self.table.forget();
            self.is_sifted = false;
            first_repeat(ids)
        })?;
        self.ids.truncate(shared);
        self.ids.extend_from_slice(&ids[shared..]);
        Ok(relation)
    }

    #[inline]
    fn check(&mut self, ids: &[u64]) -> Result<Relation, Repeat> {
        self.table.forget();
        let ascends = ids.is_sorted_by(u64::lt);
        if !ascends {
            self.sieve.check(ids)?;
        }
        (self.ascends, self.is_sifted) = (ascends, !ascends);
        Ok(Relation::Unrelated)
    }

    #[inline]
    fn compare(&mut self, ids: &[u64], shared: usize, worth: Worth) -> Result<Relation, Repeat> {
        if self.ascends && self.ids.last() < ids.first() && ids.is_sorted_by(u64::lt) {
            return Ok(Relation::Unrelated);
        }
        let most_gaps = if worth == Worth::Any { usize::MAX } else { ids.len() / IDS_A_GAP + 4 };
        let has_runs = self.matching.start(&self.ids, ids, shared, most_gaps);
        if worth != Worth::Any && (!has_runs || self.matching.gaps.len() >= most_gaps) {
            return self.check(ids);
        } else if self.ascends && self.matching.ascends(ids) {
            self.matching.merge(&self.ids, ids);
        } else if has_runs
            || ids.iter().step_by(ids.len() / PROBES + 1).any(|&id| self.may_know(id))
        {
            self.table.complete(&mut self.matching, &self.ids, ids, has_runs)?;
            (self.ascends, self.is_sifted) = (ids.is_sorted_by(u64::lt), false);
            if self.ascends {
                self.table.forget();
            }
        } else {
            return self.check(ids);
        }
        Ok(Relation::Changed)
    }

    fn may_know(&self, id: u64) -> bool {
        self.table
            .contains(id)
            .unwrap_or_else(|| !self.is_sifted || self.sieve.recalls(&self.ids, id))
    }
}

/// A derived clone would have no spare capacity. This one starts afresh.
impl Clone for Roster {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[cold]
fn first_repeat(ids: &[u64]) -> Error {
    let mut seen = HashSet::new();
    let at = ids.iter().position(|id| !seen.insert(id)).unwrap_or_default();
    Error::RepeatedId { id: ids[at], at }
}
