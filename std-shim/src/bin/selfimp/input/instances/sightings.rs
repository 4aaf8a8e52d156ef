//! The rows of a long table, with each frame's together.
//!
//! They go to a temporary file first, since a frame may come up again, and an id that shifts the
//! numbers of all others may first appear in the last row. Only a pipe whose frames are seen to
//! ascend is read as it comes.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, BufWriter, Seek};

use selfimp::{Error, MAX_ITEMS};

use super::census::Census;
use super::name::Name;
use super::sighting::{Observed, Sighting};
use crate::failure::Failure;
use crate::input::form::Long;
use crate::input::table::spelling::is_number;
use crate::input::table::{Table, quote};
use crate::terminal::{note, warn};

/// The rows that a pipe has to ascend for.
const CONVINCING_ROWS: u64 = 2048;

/// A smaller copy stays in memory.
const SPOOL_BYTES: usize = 1 << 20;

/// Reads the current row's key or point.
pub type Observe<'a> = &'a mut dyn FnMut(&mut Table) -> Result<Observed, Failure>;

/// Gives a second row of one track in one frame an id of its own, such as `7#2`.
#[derive(Default)]
struct Branches {
    frame: String,
    /// How often each id has come up in it.
    counts: HashMap<String, u32>,
    has_warned: bool,
}

impl Branches {
    fn rename(&mut self, table: &Table, row: &mut Sighting) {
        if self.frame != row.frame.text {
            self.counts.clear();
            self.frame.clone_from(&row.frame.text);
        }
        while let count @ 2.. =
            *self.counts.entry(row.id.text.clone()).and_modify(|count| *count += 1).or_insert(1)
        {
            let id = Name::new(format!("{}#{count}", row.id.text));
            if !std::mem::replace(&mut self.has_warned, true) {
                let [frame, own, new] = [&row.frame, &row.id, &id].map(|name| quote(&name.text));
                warn(
                    table.place(row.line),
                    format_args!(
                        "frame {frame} has track {own} twice, so this row is {new}, and so on"
                    ),
                );
            }
            row.id = id;
        }
    }
}

/// Reads rows, and follows the order of their frames.
struct Cursor {
    index: Long,
    census: Census,
    branches: Branches,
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
        let Long { frame, id, may_branch } = self.index;
        if let Some(column) = [frame]
            .into_iter()
            .chain(id.filter(|_| !may_branch))
            .find(|&column| table.cell(column).is_empty())
        {
            return Err(
                table.at_cell(column, "the cell is empty, but each row needs its frame and its id")
            );
        }
        let frame = Name::new(table.cell(frame).into());
        if self.last.as_ref() == Some(&frame) {
            self.within += 1;
        } else {
            self.is_ascending &= self.last.as_ref().is_none_or(|last| *last < frame);
            (self.last, self.within) = (Some(frame.clone()), 0);
        }
        let id = Name::new(match id.map(|id| table.cell(id)) {
            None => self.within.to_string(),
            Some("") => "none".into(),
            Some(id) => id.into(),
        });
        let mut row = Sighting { line: table.line(), frame, id, observed: observe(table)? };
        if may_branch {
            self.branches.rename(table, &mut row);
        }
        self.census.add(table, &row.id.text);
        Ok(Some(row))
    }
}

pub struct Sightings {
    /// All ids, ascending, if they were asked for.
    pub ids: Vec<Name>,
    /// How many ids and rows have been seen, for the user.
    pub extent: String,
    held: Box<dyn Iterator<Item = io::Result<Sighting>>>,
    /// For the rows after those, if there may be any.
    rest: Option<Cursor>,
}

impl Sightings {
    pub fn open(
        table: &mut Table,
        index: Long,
        noun: &str,
        wants_ids: bool,
        observe: Observe<'_>,
    ) -> Result<Self, Failure> {
        let file = table.file.clone();
        let spooling =
            |error: io::Error| Failure::at(format_args!("a temporary copy of {file}"), error);
        let mut spool = BufWriter::new(tempfile::spooled_tempfile(SPOOL_BYTES));
        let mut cursor = Cursor {
            index,
            census: Census::default(),
            branches: Branches::default(),
            last: None,
            within: 0,
            is_ascending: true,
        };
        // A table that goes track by track ascends too, for as long as its first track lasts.
        let (mut ids, mut rows, mut shared_frames, mut streams) = (HashSet::new(), 0, 0, false);
        while !streams && let Some(row) = cursor.next(table, observe)? {
            row.write(&mut spool).map_err(spooling)?;
            (rows, shared_frames) = (rows + 1, shared_frames + u64::from(cursor.within == 1));
            let is_convincing = cursor.is_ascending && rows >= CONVINCING_ROWS && shared_frames > 1;
            streams = is_convincing && row.frame.is_moment() && table.size.is_none() && !wants_ids;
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
            let mut rows = by_frame(held.collect::<io::Result<_>>().map_err(spooling)?);
            cursor.branches.counts.clear();
            for row in rows.iter_mut().filter(|_| index.may_branch) {
                cursor.branches.rename(table, row);
                if wants_ids && !ids.contains(&row.id.text) {
                    ids.insert(row.id.text.clone());
                }
            }
            held = Box::new(rows.into_iter().map(Ok));
        }
        let mut ids: Vec<Name> = ids.into_iter().map(Name::new).collect();
        ids.sort_unstable();
        Ok(Self {
            ids,
            extent: cursor.census.describe(noun, !streams),
            held,
            rest: streams.then_some(cursor),
        })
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
