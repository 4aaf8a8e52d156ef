//! The rows of a long table, with each frame's together.
//!
//! They go to a temporary file first, since a frame may come up again, and an id that shifts the
//! numbers of all others may first appear in the last row. Only a pipe whose frames are seen to
//! ascend is read as it comes.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, BufWriter, Seek};

use selfimp::{Error, MAX_ITEMS};

use super::name::Name;
use super::sighting::{Observed, Sighting};
use crate::failure::Failure;
use crate::input::table::{Table, is_number, quote};
use crate::terminal::note;

/// The rows that a pipe has to ascend for.
const CONVINCING_ROWS: u64 = 2048;

/// A smaller copy stays in memory.
const SPOOL_BYTES: usize = 1 << 20;

/// Reads the current row's key or point.
pub type Observe<'a> = &'a mut dyn FnMut(&mut Table) -> Result<Observed, Failure>;

/// Reads rows, and follows the order of their frames.
struct Cursor {
    frame: usize,
    /// Without one, an item is known by its place in its frame.
    id: Option<usize>,
    last: Option<Name>,
    /// The earlier rows in a row that had the last one's frame.
    within: u64,
    is_ascending: bool,
}

impl Cursor {
    fn next(
        &mut self,
        table: &mut Table,
        observe: Observe<'_>,
    ) -> Result<Option<Sighting>, Failure> {
        if !table.advance()? {
            return Ok(None);
        }
        if let Some(&column) =
            [self.frame].iter().chain(&self.id).find(|&&column| table.cell(column).is_empty())
        {
            return Err(
                table.at_cell(column, "the cell is empty, but each row needs its frame and its id")
            );
        }
        let frame = Name::new(table.cell(self.frame).into());
        if self.last.as_ref() == Some(&frame) {
            self.within += 1;
        } else {
            self.is_ascending &= self.last.as_ref().is_none_or(|last| *last < frame);
            (self.last, self.within) = (Some(frame.clone()), 0);
        }
        let id =
            Name::new(self.id.map_or_else(|| self.within.to_string(), |id| table.cell(id).into()));
        Ok(Some(Sighting { line: table.line(), frame, id, observed: observe(table)? }))
    }
}

pub struct Sightings {
    /// All ids, ascending, if they were asked for.
    pub ids: Vec<Name>,
    held: Box<dyn Iterator<Item = io::Result<Sighting>>>,
    /// For the rows after those, if there may be any.
    rest: Option<Cursor>,
}

impl Sightings {
    pub fn open(
        table: &mut Table,
        frame: usize,
        id: Option<usize>,
        wants_ids: bool,
        observe: Observe<'_>,
    ) -> Result<Self, Failure> {
        let file = table.file.clone();
        let spooling =
            |error: io::Error| Failure::at(format_args!("a temporary copy of {file}"), error);
        let mut spool = BufWriter::new(tempfile::spooled_tempfile(SPOOL_BYTES));
        let mut cursor = Cursor { frame, id, last: None, within: 0, is_ascending: true };
        // A table that goes track by track ascends too, for as long as its first track lasts.
        let (mut ids, mut rows, mut shared_frames, mut streams) = (HashSet::new(), 0, 0, false);
        while !streams && let Some(row) = cursor.next(table, observe)? {
            row.write(&mut spool).map_err(spooling)?;
            (rows, shared_frames) = (rows + 1, shared_frames + u64::from(cursor.within == 1));
            let is_convincing = cursor.is_ascending && rows >= CONVINCING_ROWS && shared_frames > 1;
            streams = is_convincing && row.frame.is_moment() && table.is_pipe && !wants_ids;
            if wants_ids && ids.insert(row.id.text) && ids.len() > MAX_ITEMS {
                return Err(table.at_row(Error::TooManyItems { found: ids.len() }));
            }
        }
        let mut spool = BufReader::new(spool.into_inner().map_err(|error| spooling(error.into()))?);
        spool.rewind().map_err(spooling)?;
        let mut held: Box<dyn Iterator<Item = _>> =
            Box::new(std::iter::from_fn(move || Sighting::read(&mut spool).transpose()));
        if !cursor.is_ascending {
            note(
                &file,
                "the frames are not in ascending order, so the rows are gathered in memory",
            );
            held = Box::new(
                by_frame(held.collect::<io::Result<_>>().map_err(spooling)?).into_iter().map(Ok),
            );
        }
        let mut ids: Vec<Name> = ids.into_iter().map(Name::new).collect();
        ids.sort_unstable();
        Ok(Self { ids, held, rest: streams.then_some(cursor) })
    }

    pub fn next(
        &mut self,
        table: &mut Table,
        observe: Observe<'_>,
    ) -> Result<Option<Sighting>, Failure> {
        if let Some(row) = self.held.next() {
            return row.map(Some).map_err(|error| Failure::at(&table.file, error));
        }
        let Some(cursor) = &mut self.rest else { return Ok(None) };
        match cursor.next(table, observe)? {
            Some(row) if !cursor.is_ascending => Err(table.at_row(format_args!(
                "frame {} is out of order, and earlier ones from this pipe are already answered; save the table to a file, and give its name",
                quote(&row.frame.text)
            ))),
            row => Ok(row),
        }
    }
}

/// Numbered frames go in the order of their numbers, and others in that of first appearance.
fn by_frame(mut rows: Vec<Sighting>) -> Vec<Sighting> {
    let (are_numbers, mut firsts) =
        (rows.iter().all(|row| is_number(&row.frame.text)), HashMap::new());
    for row in rows.iter().filter(|_| !are_numbers) {
        firsts.entry(row.frame.text.clone()).or_insert(row.line);
    }
    sort(&mut rows, &|a, b| match are_numbers {
        true => a.frame.cmp(&b.frame),
        false => firsts[&a.frame.text].cmp(&firsts[&b.frame.text]),
    });
    rows
}

/// Equal rows go by their lines.
pub fn sort(rows: &mut [Sighting], compare: &dyn Fn(&Sighting, &Sighting) -> std::cmp::Ordering) {
    rows.sort_unstable_by(|a, b| compare(a, b).then(a.line.cmp(&b.line)));
}
