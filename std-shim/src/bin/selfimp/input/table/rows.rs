//! A table's rows, whatever its source.
//!
//! Its form is judged from its first rows. A later row that contradicts them is an error.

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use selfimp::{Job, Number};

use super::foreign;
use super::heading::{Heading, Start, usual};
use super::lines::Lines;
use super::message::{Place, quote};
use super::npy::{self, Npy};
use super::reading::{HasHeader, Reading};
use super::record::Record;
use super::spelling::{self, Content, Mark, Spelling, mark_of, may_be_thousands};
use super::text::{SAMPLE_BYTES, SAMPLE_ROWS, Text};
use super::totals::Totals;
use crate::failure::Failure;
use crate::input::bits::Rank;
use crate::terminal::{self, note};

/// A wider array has no rows of frame, id and coordinates, so its first rows need not be looked at.
const WIDEST_SAMPLED: usize = 16;

enum Source {
    Text(Text, Totals),
    Array(Npy),
}

pub struct Table {
    pub file: String,
    /// In bytes. Standard input, a pipe and a device have none, and may never end.
    pub size: Option<u64>,
    source: Source,
    pub spelling: Spelling,
    header: Option<Record>,
    heading: Heading,
    width: usize,
    /// The rows that were read to judge the form, and what stopped that.
    ahead: VecDeque<Record>,
    failure_ahead: Option<Failure>,
    is_empty: bool,
    has_ended: bool,
    record: Record,
    /// Whether an array's rows are wanted as ranks, and whether the current one is only that.
    wants_ranks: bool,
    is_unspelled: bool,
}

impl Table {
    /// `-` is standard input.
    pub fn open(path: &Path, job: Job, reading: &Reading) -> Result<Self, Failure> {
        if path == Path::new("-") {
            return Self::new("standard input", terminal::track(io::stdin(), None), job, reading);
        }
        let file = File::open(path).map_err(|error| Failure::at(path.display(), error))?;
        let size = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        let table =
            Self::new(&path.display().to_string(), terminal::track(file, size), job, reading)?;
        Ok(Self { size, ..table })
    }

    pub fn new(
        file: &str,
        mut bytes: Box<dyn Read>,
        job: Job,
        reading: &Reading,
    ) -> Result<Self, Failure> {
        let mut start = Vec::new();
        bytes
            .by_ref()
            .take(256)
            .read_to_end(&mut start)
            .map_err(|error| Failure::at(file, error))?;
        let bytes = Box::new(Cursor::new(start.clone()).chain(bytes));
        let (source, width) = if start.starts_with(npy::SIGNATURE) {
            let array = Npy::new(file, bytes, job)?;
            let width = array.width();
            (Source::Array(array), width)
        } else {
            if let Some(cause) = foreign::cause(&start, reading.skip > 0) {
                return Err(Failure::at(file, cause));
            }
            let lines = Lines::new(file, &start, bytes, reading.encoding);
            (
                Source::Text(
                    Text::new(file, lines, reading.skip, reading.separator)?,
                    Totals::default(),
                ),
                0,
            )
        };
        let mut table = Self {
            file: file.into(),
            size: None,
            source,
            spelling: Spelling { gaps: reading.gaps.clone(), mark: reading.decimal },
            header: None,
            heading: Heading::default(),
            width,
            ahead: VecDeque::new(),
            failure_ahead: None,
            is_empty: false,
            has_ended: false,
            record: Record::default(),
            wants_ranks: false,
            is_unspelled: false,
        };
        table.judge_text(reading.header)?;
        table.is_empty = table.array().map_or(table.ahead.is_empty(), |array| array.rows == 0);
        Ok(table)
    }

    /// The type of an array's values. Call it before any row is read, with the type that they will
    /// be read as, if that is settled.
    pub fn array_type(&mut self, settled: Option<Number>) -> Result<Option<Number>, Failure> {
        let Source::Array(array) = &mut self.source else { return Ok(None) };
        array.keeps_f32 = settled.is_none_or(|number| number == Number::F32);
        let number = array.number;
        self.spelling.mark = Some(Mark::Point);
        if self.width <= WIDEST_SAMPLED {
            let mut rows = 0..SAMPLE_ROWS - 1;
            self.look_ahead(SAMPLE_BYTES, &mut |_| rows.next().is_none());
        }
        Ok(Some(number))
    }

    fn array(&self) -> Option<&Npy> {
        if let Source::Array(array) = &self.source { Some(array) } else { None }
    }

    /// The axes of an array after its first. Text has none.
    pub fn axes(&self) -> &[usize] {
        self.array().map_or(&[], |array| &array.axes)
    }

    /// Whether it is an array of one axis.
    pub fn is_flat(&self) -> bool {
        self.array().is_some_and(|array| array.is_flat)
    }

    /// Whether it has no row of data.
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// From now on, an array of this type gives its rows as [`ranks`](Self::ranks), and not as cells.
    pub fn prefer_ranks(&mut self, number: Number) {
        self.wants_ranks = self.spelling.gaps.is_empty()
            && self.array().is_some_and(|array| array.number == number);
    }

    /// How many rows there are, if they are ranks in a file of the right size, and so cannot be bad.
    pub fn sure_rows(&self) -> Option<u64> {
        self.array()
            .filter(|array| {
                self.wants_ranks && self.size.is_some() && array.file_size() == self.size
            })
            .map(|array| array.rows)
    }

    /// The current row, if it has no cells.
    pub fn ranks(&self) -> Option<&[Rank]> {
        self.array().filter(|_| self.is_unspelled).map(|array| &array.ranks[..])
    }

    /// Gives the current row its cells after all.
    pub fn spell(&mut self) -> Result<(), Failure> {
        match &self.source {
            Source::Array(array) if std::mem::take(&mut self.is_unspelled) => {
                array.spell(&mut self.record)
            }
            _ => Ok(()),
        }
    }

    /// Reads the source's next row into `record`.
    fn fetch(&mut self) -> Result<bool, Failure> {
        while !self.has_ended {
            match &mut self.source {
                Source::Text(text, totals) => {
                    self.has_ended = !totals.read(&self.file, text, &mut self.record)?
                }
                Source::Array(array) => {
                    self.has_ended = !array.advance()?;
                    self.record.clear(array.row);
                    self.is_unspelled = !self.has_ended;
                    if !self.wants_ranks {
                        self.spell()?;
                    }
                }
            }
            if !self.heading.is_repeated_by(&self.record) {
                break;
            }
        }
        Ok(!self.has_ended)
    }

    /// Adds rows to those that are [`ahead`](Self::ahead), until one `settles` the matter. Returns false if `most_bytes`
    /// did not.
    pub fn look_ahead(
        &mut self,
        most_bytes: usize,
        settles: &mut dyn FnMut(&Record) -> bool,
    ) -> bool {
        let size = |row: &Record| row.bytes() + size_of::<u32>() * row.len() + size_of::<Record>();
        let mut bytes: usize = self.ahead.iter().map(size).sum();
        while bytes < most_bytes && self.failure_ahead.is_none() {
            match self.fetch() {
                Ok(true) => self.ahead.push_back(self.record.clone()),
                Ok(false) => return true,
                Err(failure) => self.failure_ahead = Some(failure),
            }
            if self.failure_ahead.is_some() || settles(&self.record) {
                return true;
            }
            bytes += size(&self.record);
        }
        self.failure_ahead.is_some()
    }

    fn judge_text(&mut self, has_header: Option<HasHeader>) -> Result<(), Failure> {
        let Source::Text(text, totals) = &mut self.source else { return Ok(()) };
        let (separator, mut comment, mut bytes) = (text.separator, None, 0);
        while self.ahead.len() < SAMPLE_ROWS && (bytes < SAMPLE_BYTES || self.ahead.len() < 2) {
            let mut row = Record::default();
            let more = match totals.read(&self.file, text, &mut row) {
                Err(failure) if self.ahead.len() > 1 => {
                    self.failure_ahead.replace(failure).is_some()
                }
                result => result?,
            };
            if let Some(line) = text.comment.take().filter(|_| self.ahead.is_empty()) {
                let mut cells = Record::default();
                if !more {
                    note(Place { file: &self.file, line: line.number }, "there are only comments");
                }
                comment = cells.split(line.number, &line.text, separator).ok().map(|()| cells);
            }
            if !more {
                self.has_ended = true;
                break;
            }
            bytes += row.bytes();
            self.ahead.push_back(row);
        }
        self.heading = match has_header {
            Some(HasHeader::Yes) => Heading::of_row(self.ahead.pop_front()),
            Some(HasHeader::No) => Heading::default(),
            None => Start { file: &self.file, rows: &mut self.ahead, spelling: &self.spelling }
                .take_header(comment)?,
        };
        self.ahead.retain(|row| !self.heading.is_repeated_by(row));
        self.settle_width()?;
        self.settle_mark(separator);
        Ok(())
    }

    fn settle_width(&mut self) -> Result<(), Failure> {
        let widest = self.ahead.iter().map(Record::filled).max().unwrap_or(0);
        let Some(written) = &self.heading.names else {
            self.width = usual(self.ahead.iter().map(Record::len)).min(widest);
            return Ok(());
        };
        let named = written.filled();
        let is_row_name = |(row, number): (&Record, u64)| {
            row.cell(0) == number.to_string() || self.spelling.content(row.cell(0)) == Content::Text
        };
        let has_row_names = widest == named + 1
            && written.len() == named
            && self.ahead.iter().all(|row| row.len() > named)
            && self.ahead.iter().zip(1..).all(is_row_name);
        let mut header = Record::default();
        let mut names = has_row_names.then_some("").into_iter().chain(written.cells());
        names
            .try_for_each(|name| header.push(name.trim()))
            .map_err(|cause| cause.at(self.place(written.line)))?;
        self.width = header.filled().max(widest.min(header.len()));
        self.header = Some(header);
        Ok(())
    }

    /// Semicolons go with decimal commas.
    fn settle_mark(&mut self, separator: char) {
        let cells = || self.ahead.iter().flat_map(Record::cells);
        cells().for_each(|cell| self.spelling.learn(cell));
        if self.spelling.mark.is_none() && separator == ';' {
            let doubtful = cells().find(|cell| may_be_thousands(cell));
            self.spelling.mark = doubtful.and_then(mark_of);
            if let Some(cell) = doubtful.filter(|_| self.spelling.mark == Some(Mark::Point)) {
                note(
                    &self.file,
                    format_args!("{} is read as a fraction, not as thousands", quote(cell)),
                );
            }
        }
    }

    /// Goes to the next row. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        if let Some(row) = self.ahead.pop_front() {
            self.record = row;
        } else if let Some(failure) = self.failure_ahead.take() {
            return Err(failure);
        } else if !self.fetch()? {
            return Ok(false);
        } else if self.is_unspelled {
            return Ok(true);
        }
        let cells = self.width.clamp(self.record.filled(), self.record.len());
        if cells != self.width {
            let unit = if cells == 1 { "cell" } else { "cells" };
            let above = if self.header.is_some() { "the header has" } else { "other rows have" };
            return Err(
                self.at_row(format_args!("the row has {cells} {unit}, but {above} {}", self.width))
            );
        }
        Ok(true)
    }

    /// The first rows, until [`advance`](Self::advance) is called.
    pub fn sample(&self) -> impl ExactSizeIterator<Item = &Record> + Clone {
        self.ahead.iter().take(SAMPLE_ROWS)
    }

    /// Those, and all that were [looked ahead](Self::look_ahead) at.
    pub fn ahead(&self) -> impl ExactSizeIterator<Item = &Record> + Clone {
        self.ahead.iter()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn has_names(&self) -> bool {
        self.header.is_some()
    }

    /// Empty if the column has none.
    pub fn name(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.cell(column))
    }

    /// A column for a message.
    pub fn describe(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column {}", column + 1),
            name => quote(name),
        }
    }

    pub fn line(&self) -> u64 {
        self.record.line
    }

    /// The current row's cell as it was written.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.record.cell(column)
    }

    pub fn row(&self) -> &Record {
        &self.record
    }

    /// The current row, if each cell that is a number to Rust surely means that number.
    pub fn plain_row(&self) -> Option<&Record> {
        self.spelling.is_plain(self.record.text()).then_some(&self.record)
    }

    /// Hands `read` the cell with a decimal point, unless it is a gap. `read` may give a cause for
    /// which the cell is no value.
    #[inline]
    pub fn value<T>(
        &mut self,
        column: usize,
        mut read: impl FnMut(&str) -> Result<T, String>,
    ) -> Result<Option<T>, Failure> {
        let cell = self.record.cell(column);
        if !cell.is_empty()
            && self.spelling.is_plain(cell)
            && let Ok(value) = read(cell)
        {
            return Ok(Some(value));
        }
        if self.spelling.is_gap(cell) {
            return Ok(None);
        }
        let value = self.spelling.plain(cell).and_then(|plain| {
            read(&plain).map_err(|cause| match self.spelling.content(cell) {
                Content::Text if spelling::is_dressed_number(cell) => {
                    format!("{} {cause}; save it with no unit and no thousands separator", quote(cell))
                }
                Content::Text => format!("{} {cause}; --gap names a gap's spelling, and --labels a column to carry along", quote(cell)),
                _ => format!("{} {cause}", quote(cell)),
            })
        });
        value.map(Some).map_err(|cause| self.at_cell(column, cause))
    }

    pub fn place(&self, line: u64) -> Place<'_> {
        Place { file: &self.file, line }
    }

    pub fn at_first_row(&self, cause: impl Display) -> Failure {
        self.place(self.sample().next().map_or(1, |row| row.line)).fail(cause)
    }

    pub fn at_row(&self, cause: impl Display) -> Failure {
        self.place(self.line()).fail(cause)
    }

    /// The current row's cell, for a message.
    pub fn cell_place(&self, column: usize) -> String {
        let place = format!("{}, column {}", self.place(self.line()), column + 1);
        if self.name(column).is_empty() {
            place
        } else {
            format!("{place} ({})", self.describe(column))
        }
    }

    pub fn at_cell(&self, column: usize, cause: impl Display) -> Failure {
        Failure::at(self.cell_place(column), cause)
    }
}
