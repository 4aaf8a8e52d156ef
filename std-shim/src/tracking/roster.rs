//! Matches an instance's ids with those of the one before.
//!
//! Ids in [runs](super::runs) are matched by their places. Only the others are looked up, in a table
//! of the ids that are present.

use hashbrown::{HashMap, HashSet};
use selfimp_core::{Change, Succession};

use super::room::Room;
use super::runs::{self, Gap};
use crate::Error;
use crate::memory::with_capacity;

/// If none of this many ids is known, the others are not looked up.
const PROBES: usize = 16;

#[derive(Clone, Copy)]
struct Entry {
    /// Out of date unless `stamp` is the roster's.
    row: u32,
    stamp: u32,
}

/// What the table holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Table {
    #[default]
    Nothing,
    /// The ids.
    Members,
    /// The ids, and the rows of all.
    Rows,
}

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
    table: HashMap<u64, Entry>,
    holds: Table,
    stamp: u32,
    gaps: Vec<Gap>,
    successors: Vec<u32>,
    dead: Vec<u32>,
    born: Vec<u32>,
}

/// The ids do not all differ.
struct Repeat;

impl Roster {
    pub(super) fn ids(&self) -> &[u64] {
        &self.ids
    }

    /// Takes `ids` for the present ones. After an error the last ones stand.
    #[inline]
    pub(super) fn enrol(&mut self, ids: &[u64]) -> Result<Relation, Error> {
        if !self.room.suits(ids.len()) {
            self.rebuild(ids)
        } else if self.ids == ids {
            Ok(Relation::Same)
        } else {
            self.change_to(ids)
        }
    }

    #[inline]
    pub(super) fn succession(&self, relation: Relation) -> Succession<'_> {
        match relation {
            Relation::Unrelated => Succession::Unrelated,
            Relation::Same => Succession::Same,
            Relation::Changed => Succession::Changed(Change {
                successors: &self.successors,
                dead: &self.dead,
                born: &self.born,
            }),
        }
    }

    #[cold]
    fn rebuild(&mut self, ids: &[u64]) -> Result<Relation, Error> {
        let room = Room::for_items(ids.len());
        let capacity = room.capacity();
        let mut new = Self {
            room,
            ids: with_capacity(capacity)?,
            gaps: with_capacity(capacity / 8 + 2)?,
            successors: with_capacity(capacity)?,
            dead: with_capacity(capacity)?,
            born: with_capacity(capacity)?,
            ..Self::default()
        };
        let bytes = capacity * size_of::<(u64, Entry)>();
        new.table.try_reserve(capacity).map_err(|_| Error::OutOfMemory { bytes })?;
        new.change_to(ids)?;
        *self = new;
        Ok(Relation::Unrelated)
    }

    fn change_to(&mut self, ids: &[u64]) -> Result<Relation, Error> {
        let relation = self.compare(ids).map_err(|Repeat| {
            self.holds = Table::Nothing;
            first_repeat(ids)
        })?;
        self.ids.clear();
        self.ids.extend_from_slice(ids);
        Ok(relation)
    }

    /// Finds the change, and brings the table up to date.
    #[inline]
    fn compare(&mut self, ids: &[u64]) -> Result<Relation, Repeat> {
        self.successors.resize(self.ids.len(), Change::GONE);
        let has_runs = runs::align(&self.ids, ids, &mut self.successors, &mut self.gaps) > 0;
        // Ids that are counted up, and are all new, need no table.
        if !has_runs
            && self.ids.last() < ids.first()
            && ids.is_sorted_by(u64::lt)
            && self.ids.is_sorted()
        {
            self.holds = Table::Nothing;
            return Ok(Relation::Unrelated);
        }
        if self.holds == Table::Nothing || self.stamp > u32::MAX - 4 {
            index(&mut self.table, &self.ids)?;
            (self.holds, self.stamp) = (Table::Rows, 0);
        }
        let mut probes = ids.iter().step_by(ids.len() / PROBES + 1);
        if !has_runs && !probes.any(|id| self.table.contains_key(id)) {
            return self.index_anew(ids).map(|()| Relation::Unrelated);
        }
        if has_runs || self.holds != Table::Rows {
            self.stamp_gaps();
        }
        self.look_up_gaps(ids)?;
        self.holds = if has_runs { Table::Members } else { Table::Rows };
        self.turn_over(ids).map(|()| Relation::Changed)
    }

    /// Leaves the old ids in gaps as the only ones with the roster's stamp.
    #[inline]
    fn stamp_gaps(&mut self) {
        self.stamp += 1;
        for row in self.gaps.iter().flat_map(|gap| gap.old.clone()) {
            if let Some(entry) = self.table.get_mut(&self.ids[row]) {
                *entry = Entry { row: row as u32, stamp: self.stamp };
            }
        }
    }

    /// Completes the successors, and lists the dead and the born.
    #[inline]
    fn look_up_gaps(&mut self, ids: &[u64]) -> Result<(), Repeat> {
        let Self { table, gaps, successors, dead, born, .. } = self;
        let (waiting, successors) = (self.stamp, &mut successors[..]);
        self.stamp += 1;
        gaps.iter().for_each(|gap| successors[gap.old.clone()].fill(Change::GONE));
        born.clear();
        for gap in &*gaps {
            for (row, id) in (gap.new.start as u32..).zip(&ids[gap.new.clone()]) {
                match table.get_mut(id) {
                    Some(entry) if entry.stamp == waiting => {
                        successors[entry.row as usize] = row;
                        *entry = Entry { row, stamp: waiting + 1 };
                    }
                    Some(_) => return Err(Repeat),
                    None => born.push(row),
                }
            }
        }
        dead.clear();
        for gap in &*gaps {
            let rows = (gap.old.start as u32..).zip(&successors[gap.old.clone()]);
            rows.filter(|(_, successor)| **successor == Change::GONE)
                .for_each(|(row, _)| dead.push(row));
        }
        Ok(())
    }

    /// Takes the dead out of the table, and puts the born in.
    #[inline]
    fn turn_over(&mut self, ids: &[u64]) -> Result<(), Repeat> {
        // Removed entries use room up. The table would grow in the end, where clearing it will do.
        if self.dead.len() > ids.len() / 2
            || self.table.capacity() - self.table.len() < self.born.len()
        {
            return self.index_anew(ids);
        }
        self.dead.iter().for_each(|&row| _ = self.table.remove(&self.ids[row as usize]));
        for &row in &self.born {
            if self.table.insert(ids[row as usize], Entry { row, stamp: self.stamp }).is_some() {
                return Err(Repeat);
            }
        }
        Ok(())
    }

    fn index_anew(&mut self, ids: &[u64]) -> Result<(), Repeat> {
        (self.holds, self.stamp) = (Table::Rows, 0);
        index(&mut self.table, ids)
    }
}

/// A derived clone would have no spare capacity. This one starts afresh.
impl Clone for Roster {
    fn clone(&self) -> Self {
        Self::default()
    }
}

fn index(table: &mut HashMap<u64, Entry>, ids: &[u64]) -> Result<(), Repeat> {
    // An empty table is not cleared of the marks that removals left.
    drop(table.drain());
    for (row, &id) in (0..).zip(ids) {
        table.insert(id, Entry { row, stamp: 0 });
    }
    if table.len() == ids.len() { Ok(()) } else { Err(Repeat) }
}

#[cold]
fn first_repeat(ids: &[u64]) -> Error {
    let mut seen = HashSet::new();
    let at = ids.iter().position(|id| !seen.insert(id)).unwrap_or_default();
    Error::RepeatedId { id: ids[at], at }
}
