//! A long table as one frame after another, in memory that follows the frame.

use std::collections::HashSet;

use selfimp::{Error, MAX_ITEMS, Model};

use super::name::Name;
use super::sighting::Sighting;
use super::sightings::{Observe, Sightings, sort};
use crate::failure::Failure;
use crate::input::form::Long;
use crate::input::table::{Table, quote};

/// How a long table's items are to be told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbering {
    /// By their ids alone, so that it can stream.
    Ids,
    /// Also by their places among all its ids.
    Numbers,
    /// As one instance of all its ids, of which some are absent. A model needs that.
    All,
}

pub struct Frames {
    sightings: Sightings,
    /// The next frame's first row, once it has been read.
    ahead: Option<Sighting>,
    /// The current frame's rows, in the natural order of their ids.
    pub rows: Vec<Sighting>,
    /// For each of those, a number that stays the same for as long as its id is in each frame.
    pub serials: Vec<u64>,
    /// For each, its place among all ids, if they are numbered.
    pub numbers: Vec<u32>,
    next_serial: u64,
    /// The line on which the current frame starts.
    pub line: u64,
}

impl Frames {
    pub fn open(
        table: &mut Table,
        index: Long,
        noun: &str,
        numbering: Numbering,
        observe: Observe<'_>,
    ) -> Result<Self, Failure> {
        let sightings = Sightings::open(table, index, noun, numbering != Numbering::Ids, observe)?;
        let (rows, serials, numbers) = Default::default();
        Ok(Self { sightings, ahead: None, rows, serials, numbers, next_serial: 0, line: 1 })
    }

    /// The table's ids, if they are numbered. The `model`'s others are absent throughout, and go
    /// last, where they shift no number.
    pub fn all_ids(&self, model: Option<&Model>) -> Vec<String> {
        let own = || self.sightings.ids.iter().map(|id| id.text.as_str());
        let known: HashSet<&str> = own().collect();
        let others =
            model.and_then(Model::names).into_iter().flatten().filter(|name| !known.contains(name));
        let room = model.map_or(0, |model| model.n().saturating_sub(known.len()));
        own().chain(others.take(room)).map(String::from).collect()
    }

    /// How many ids and rows have been seen, for the user.
    pub fn extent(&self) -> &str {
        &self.sightings.extent
    }

    /// How many ids the table has, if they are numbered.
    pub fn id_count(&self) -> usize {
        self.sightings.ids.len()
    }

    /// Goes to the next frame. Returns false at the end.
    pub fn advance(&mut self, table: &mut Table, observe: Observe<'_>) -> Result<bool, Failure> {
        if self.ahead.is_none() {
            self.ahead = self.sightings.next(table, observe)?;
        }
        let mut rows = Vec::<Sighting>::with_capacity(self.rows.len() + 1);
        while let Some(row) =
            self.ahead.take_if(|row| rows.first().is_none_or(|first| first.frame == row.frame))
        {
            let place = table.place(row.line);
            if rows.len() == MAX_ITEMS {
                return Err(place.fail(Error::TooManyItems { found: MAX_ITEMS + 1 }));
            }
            rows.try_reserve(1).map_err(|_| place.fail("no memory for so large a frame"))?;
            rows.push(row);
            self.ahead = self.sightings.next(table, observe)?;
        }
        let Some(first) = rows.first() else { return Ok(false) };
        self.line = first.line;
        sort(&mut rows, &|a, b| a.id.cmp(&b.id));
        let repeats = rows.windows(2).filter(|pair| pair[0].id == pair[1].id);
        if let Some([earlier, row]) = repeats.min_by_key(|pair| pair[1].line) {
            let (frame, id) = (quote(&row.frame.text), quote(&row.id.text));
            let cause = format!(
                "frame {frame} has id {id} on line {} too; --frame and --id name other columns",
                earlier.line
            );
            return Err(table.place(row.line).fail(cause));
        }
        self.take_in(rows);
        Ok(true)
    }

    /// The current frame.
    pub fn frame(&self) -> &str {
        self.rows.first().map_or("", |row| &row.frame.text)
    }

    fn take_in(&mut self, rows: Vec<Sighting>) {
        let (serials, numbers) =
            (std::mem::take(&mut self.serials), std::mem::take(&mut self.numbers));
        let (all, mut at) = (&self.sightings.ids, 0);
        let place = |id: &Name| all.partition_point(|other| other < id) as u32;
        for Sighting { id, .. } in &rows {
            at += self.rows[at..].iter().take_while(|last| last.id != *id && last.id < *id).count();
            let survives = self.rows.get(at).is_some_and(|last| last.id == *id);
            self.next_serial += u64::from(!survives);
            self.serials.push(if survives { serials[at] } else { self.next_serial });
            if !all.is_empty() {
                self.numbers.push(if survives { numbers[at] } else { place(id) });
            }
        }
        self.rows = rows;
    }
}
