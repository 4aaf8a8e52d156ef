//! A table's rows, whatever its source.
//!
//! Its form is judged from its first rows. A later row that contradicts them is an error.

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use selfimp::{Job, Number};

use super::heading::{Start, usual};
use super::lines::Lines;
use super::message::{Place, quote};
use super::npy::{self, Npy};
use super::reading::{HasHeader, Reading};
use super::record::Record;
use super::spelling::{self, Content, Mark, Spelling, is_number, mark_of, may_be_thousands};
use super::text::{SAMPLE_BYTES, SAMPLE_ROWS, Text, unsplit};
use crate::failure::Failure;
use crate::terminal::{self, note};

enum Source {
    Text(Text),
    Array(Npy),
}

pub struct Table {
    pub file: String,
    /// Whether it is standard input, a pipe or a device, and so may never end.
    pub is_pipe: bool,
    source: Source,
    pub(super) spelling: Spelling,
    pub(super) header: Option<Record>,
    /// The header as it was written, which joined files repeat.
    written_header: Option<Record>,
    pub(super) width: usize,
    /// The rows that were read to judge the form, and what stopped that.
    ahead: VecDeque<Record>,
    failure_ahead: Option<Failure>,
    record: Record,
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
        Ok(Self { is_pipe: size.is_none(), ..table })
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
            let lines = Lines::new(file, &start, bytes, reading.encoding)?;
            (Source::Text(Text::new(file, lines, reading.skip, reading.separator)?), 0)
        };
        let mut table = Self {
            file: file.into(),
            is_pipe: true,
            source,
            spelling: Spelling { gaps: reading.gaps.clone(), mark: reading.decimal },
            header: None,
            written_header: None,
            width,
            ahead: VecDeque::new(),
            failure_ahead: None,
            record: Record::default(),
        };
        table.judge_text(reading.header)?;
        Ok(table)
    }

    /// The type of an array's values. Call it before any row is read, with the type that they will
    /// be read as, if that is settled.
    pub fn array_type(&mut self, settled: Option<Number>) -> Result<Option<Number>, Failure> {
        let Source::Array(array) = &mut self.source else { return Ok(None) };
        array.keeps_f32 = settled.is_none_or(|number| number == Number::F32);
        let mut first = Record::default();
        if array.read(&mut first)? {
            self.ahead.push_back(first);
        }
        self.spelling.mark = Some(Mark::Point);
        Ok(Some(array.number))
    }

    /// Whether it is an array of instances, points and axes.
    pub fn has_point_axis(&self) -> bool {
        matches!(&self.source, Source::Array(array) if array.has_point_axis())
    }

    fn judge_text(&mut self, has_header: Option<HasHeader>) -> Result<(), Failure> {
        let Source::Text(text) = &mut self.source else { return Ok(()) };
        let (separator, mut comment, mut bytes) = (text.separator, None, 0);
        while self.ahead.len() < SAMPLE_ROWS && (bytes < SAMPLE_BYTES || self.ahead.len() < 2) {
            let mut row = Record::default();
            let more = match text.read(&mut row) {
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
                break;
            }
            bytes += row.bytes();
            self.ahead.push_back(row);
        }
        self.written_header = match has_header {
            Some(HasHeader::Yes) => self.ahead.pop_front(),
            Some(HasHeader::No) => None,
            None => Start { file: &self.file, rows: &mut self.ahead, spelling: &self.spelling }
                .take_header(comment)?,
        };
        self.ahead.retain(|row| !repeats(&self.written_header, row));
        self.settle_width()?;
        self.settle_mark(separator);
        Ok(())
    }

    fn settle_width(&mut self) -> Result<(), Failure> {
        let widest = self.ahead.iter().map(Record::filled).max().unwrap_or(0);
        let Some(written) = &self.written_header else {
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
            .try_for_each(|name| header.push(name))
            .map_err(|cause| unsplit(self.place(written.line), cause))?;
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
        } else {
            loop {
                let more = match &mut self.source {
                    Source::Text(text) => text.read(&mut self.record)?,
                    Source::Array(array) => array.read(&mut self.record)?,
                };
                if !more {
                    return Ok(false);
                } else if !repeats(&self.written_header, &self.record) {
                    break;
                }
            }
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
    pub fn cell(&self, column: usize) -> &str {
        self.record.cell(column)
    }

    /// Hands `read` the cell with a decimal point, unless it is a gap. `read` may give a cause for
    /// which the cell is no value.
    pub fn value<T>(
        &mut self,
        column: usize,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>, Failure> {
        let cell = self.record.cell(column);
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

/// A row of data may equal a header of numbers.
fn repeats(header: &Option<Record>, row: &Record) -> bool {
    header
        .as_ref()
        .is_some_and(|header| header.cells().eq(row.cells()) && !row.cells().all(is_number))
}
