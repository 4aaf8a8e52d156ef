//! Tells the title, the header and the units from the rows of data.

use std::collections::{BTreeMap, VecDeque};

use super::message::Place;
use super::record::Record;
use super::spelling::{Content, Spelling};
use crate::failure::Failure;
use crate::terminal::note;

/// The first rows of a file, from which the heading is taken.
pub struct Start<'a> {
    pub file: &'a str,
    pub rows: &'a mut VecDeque<Record>,
    pub spelling: &'a Spelling,
}

/// Whether a column of this name is a label, even if it holds numbers.
pub fn is_label_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let (first, rest) =
        name.split_at(name.find(|next: char| !next.is_alphanumeric()).unwrap_or(name.len()));
    match first {
        "date" | "datetime" | "timestamp" | "unnamed" => true,
        // `time (s)`, but not `time_1`.
        "time" | "frame" | "id" | "index" | "label" => {
            rest.is_empty() || rest.trim_start().starts_with(['(', '['])
        }
        _ => false,
    }
}

/// The most frequent value, and of those the first.
pub fn usual(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::new();
    values
        .enumerate()
        .for_each(|(at, value)| counts.entry(value).or_insert((0, usize::MAX - at)).0 += 1);
    counts.into_iter().max_by_key(|&(_, rank)| rank).map_or(0, |(value, _)| value)
}

impl Start<'_> {
    fn count(&self, row: &Record, content: Content) -> usize {
        row.cells().filter(|cell| self.spelling.content(cell) == content).count()
    }

    fn place(&self, row: &Record) -> Place<'_> {
        Place { file: self.file, line: row.line }
    }

    /// Removes all that stands above the data, and returns the header. `comment` is the one just
    /// above the first row, where NumPy puts its header.
    pub fn take_header(&mut self, comment: Option<Record>) -> Result<Option<Record>, Failure> {
        let numbers: Vec<usize> =
            self.rows.iter().map(|row| self.count(row, Content::Number)).collect();
        let most = numbers.iter().copied().max().unwrap_or(0);
        if most == 0 {
            let has_names = self.rows.front().is_some_and(|row| self.count(row, Content::Text) > 0);
            return Ok(if has_names { self.rows.pop_front() } else { None });
        }
        let dense = || self.rows.iter().zip(&numbers).filter(|&(_, &count)| 2 * count > most);
        let (width, filled) =
            (usual(dense().map(|(row, _)| row.len())), usual(dense().map(|(row, _)| row.filled())));
        // A line such as `Year,2024` may belong to the title.
        let is_surely_data = |(row, &count): (&Record, &usize)| {
            let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or("");
            count > 0
                && (self.spelling.content(first) != Content::Text
                    || (2 * count > most && row.len() >= filled))
                && !self.is_mostly_names(row)
        };
        let data = self.rows.iter().zip(&numbers).position(is_surely_data).unwrap_or(0);
        let fits = |row: &Record| {
            let names = self.count(row, Content::Text);
            // R writes no name above its row names.
            (row.len() + 1 >= filled && row.filled() <= width.max(filled))
                && (names > 1 || (names == 1 && filled <= 2 && row.filled() == filled))
                && (self.count(row, Content::Number) == 0 || self.is_mostly_names(row))
        };
        let header = (0..data)
            .filter(|&at| fits(&self.rows[at]))
            .rev()
            .max_by_key(|&at| self.rows[at].filled().min(filled));
        let header = header.or((self.has_numbers_for_names(data)).then_some(data));
        let is_title = |row: &Record| {
            row.len() < filled
                || self.count(row, Content::Text) == row.filled()
                    && row.filled() == 1
                    && !row.cell(0).starts_with(|first: char| first.is_ascii_digit())
        };
        let titles = header
            .unwrap_or_else(|| self.rows.iter().take(data).take_while(|row| is_title(row)).count());
        for title in self.rows.iter().take(titles) {
            if header.is_none() && title.filled() > 1 {
                return Err(self.place(title).fail(format_args!(
                    "the line has {} cells, but the rows below have {filled}; if it is a title, say --skip {}",
                    title.filled(), title.line
                )));
            }
            note(self.place(title), "skipped, as a title");
        }
        self.rows.drain(..titles);
        let Some(header) = header else {
            let is_header =
                |row: &Record| row.filled() == filled && self.count(row, Content::Number) == 0;
            return Ok(comment.filter(is_header));
        };
        let names = self.rows.pop_front();
        if data > header + 1 && self.is_units(&self.rows[0]) {
            note(self.place(&self.rows[0]), "skipped, as units");
            self.rows.pop_front();
        }
        Ok(names)
    }

    /// As in `north,south,2020`, above rows of numbers.
    fn is_mostly_names(&self, row: &Record) -> bool {
        let Some(last) = self.rows.back().filter(|last| last.line != row.line) else {
            return false;
        };
        let above_numbers = |content| {
            let pairs = row.cells().zip(last.cells());
            pairs
                .filter(|(above, below)| {
                    self.spelling.content(above) == content
                        && self.spelling.content(below) == Content::Number
                })
                .count()
        };
        above_numbers(Content::Text) > above_numbers(Content::Number)
    }

    /// As in `date,400,410`, or the `,0,1,2` and `0,1,2` of pandas.
    fn has_numbers_for_names(&self, at: usize) -> bool {
        let (row, mut below) = (&self.rows[at], self.rows.iter().skip(at + 1));
        let counts_up = |from: usize| {
            row.filled() > from + 1
                && (from..row.filled()).all(|at| row.cell(at) == (at - from).to_string())
        };
        let is_text = |row: &Record| self.spelling.content(row.cell(0)) == Content::Text;
        let is_date = |row: &Record| {
            is_text(row) && row.cell(0).starts_with(|first: char| first.is_ascii_digit())
        };
        let found = match row.cell(0) {
            _ if below.len() == 0 => false,
            "" => {
                below.clone().all(is_text)
                    || counts_up(1)
                    || below.zip(0..).all(|(row, index)| row.cell(0) == index.to_string())
            }
            first if is_label_name(first) => below.all(|row| row.cell(0) != first),
            _ if is_text(row) => !is_date(row) && below.all(is_date),
            _ => {
                counts_up(0)
                    && row.filled() > 2
                    && below.all(|row| row.cells().all(|cell| cell.parse::<i64>().is_err()))
            }
        };
        if found {
            note(self.place(row), "read as the header; if it is data, say --header no");
        }
        found
    }

    /// A row of gaps in an unknown spelling has a date, or says the same throughout.
    fn is_units(&self, row: &Record) -> bool {
        let is_unit = |cell: &str| {
            !cell.starts_with(|first: char| first.is_ascii_digit()) || cell.starts_with("1/")
        };
        let mut texts = row.cells().filter(|cell| self.spelling.content(cell) == Content::Text);
        let is_marked = |cell: &str| cell.starts_with(['[', '(', '°', '%']);
        self.count(row, Content::Number) == 0
            && row.cells().all(is_unit)
            && texts.next().is_some_and(|first| {
                is_marked(first) || first.len() == 1 || texts.any(|other| other != first)
            })
    }
}
