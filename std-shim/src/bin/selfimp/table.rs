//! Reads a CSV table, a row at a time.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use csv::{ByteRecord, Reader, ReaderBuilder, Terminator, Trim};
use selfimp::compare::Coordinate;

use crate::failure::Failure;
use crate::value::{Unreadable, Value};

pub struct Table {
    name: String,
    reader: Reader<Box<dyn Read>>,
    header: Option<ByteRecord>,
    record: ByteRecord,
    /// Set by the first line.
    width: Option<usize>,
}

impl Table {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let (name, source): (String, Box<dyn Read>) = if path == Path::new("-") {
            ("standard input".into(), Box::new(io::stdin()))
        } else {
            let file = File::open(path).map_err(|error| Failure::at(path.display(), error))?;
            (path.display().to_string(), Box::new(file))
        };
        // With every record ended by exactly one line feed, the reader's line count is exact.
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .trim(Trim::All)
            .terminator(Terminator::Any(b'\n'))
            .from_reader(Box::new(source.chain(&b"\n"[..])) as Box<dyn Read>);
        Ok(Self { name, reader, header: None, record: ByteRecord::new(), width: None })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The current row's cell as it was written.
    pub fn cell(&self, column: usize) -> &[u8] {
        &self.record[column]
    }

    /// Reads the next row into `values`. Returns false at the end.
    pub fn read_values<T: Value>(&mut self, values: &mut Vec<T>) -> Result<bool, Failure> {
        values.clear();
        if !self.advance()? {
            return Ok(false);
        }
        for (column, cell) in self.record.iter().enumerate() {
            let text = String::from_utf8_lossy(cell);
            values.push(
                T::parse(&text).map_err(|problem| self.unreadable(column, problem, T::NAME))?,
            );
        }
        Ok(true)
    }

    /// As [`read_values`](Self::read_values), for finite coordinates in pairs.
    pub fn read_coordinates<T: Value + Coordinate>(
        &mut self,
        values: &mut Vec<T>,
    ) -> Result<bool, Failure> {
        let more = self.read_values(values)?;
        if values.len() % 2 == 1 {
            return Err(self.at_row(format_args!(
                "{} columns are no whole number of x,y pairs",
                values.len()
            )));
        }
        match values.iter().position(|&value| !f64::is_finite(value.into())) {
            Some(column) => {
                Err(self
                    .at_cell(column, selfimp::Error::NotFinite { sample: None, point: column / 2 }))
            }
            None => Ok(more),
        }
    }

    /// Skips blank lines, and a first line that holds no number, which is the header.
    fn advance(&mut self) -> Result<bool, Failure> {
        while self
            .reader
            .read_byte_record(&mut self.record)
            .map_err(|error| Failure::at(&self.name, error))?
        {
            let (first, cells) = (self.width.is_none(), self.record.len());
            if cells == 1 && self.record[0].is_empty() {
                continue;
            }
            let width = *self.width.get_or_insert(cells);
            if cells != width {
                return Err(self.at_row(format_args!(
                    "the row has {cells} cells, but the first line has {width}"
                )));
            }
            let is_number = |cell| String::from_utf8_lossy(cell).parse::<f64>().is_ok();
            if !first || self.record.iter().any(is_number) {
                return Ok(true);
            }
            if self
                .record
                .iter()
                .all(|cell| cell.split(|byte| b"; \t\r".contains(byte)).all(is_number))
            {
                return Err(self.at_row("the numbers must be separated by commas"));
            }
            self.header = Some(self.record.clone());
        }
        Ok(false)
    }

    fn line(&self) -> u64 {
        self.reader.position().line() - 1
    }

    pub fn at_row(&self, cause: impl Display) -> Failure {
        Failure::at(format_args!("{}, line {}", self.name, self.line()), cause)
    }

    fn at_cell(&self, column: usize, cause: impl Display) -> Failure {
        let name = self
            .header
            .as_ref()
            .map(|header| format!(" ({})", quote(&header[column])))
            .unwrap_or_default();
        Failure::at(
            format_args!("{}, line {}, column {}{name}", self.name, self.line(), column + 1),
            cause,
        )
    }

    fn unreadable(&self, column: usize, problem: Unreadable, type_name: &str) -> Failure {
        let text = quote(self.cell(column));
        let cause = match problem {
            _ if self.cell(column).is_empty() => "the cell is empty".into(),
            Unreadable::NotANumber => format!("{text} is not a number"),
            Unreadable::NotWhole => {
                format!("{text} is not written as a whole number, which {type_name} needs")
            }
            Unreadable::OutOfRange => format!("{text} is out of range for {type_name}"),
        };
        self.at_cell(column, cause)
    }
}

/// A cell for a message: short, and with no control characters.
fn quote(cell: &[u8]) -> String {
    let (shown, rest) = cell.split_at(cell.len().min(40));
    format!("{:?}{}", String::from_utf8_lossy(shown), if rest.is_empty() { "" } else { "…" })
}
