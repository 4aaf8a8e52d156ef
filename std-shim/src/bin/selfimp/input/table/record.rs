//! A line to cells.
//!
//! The `csv` crate takes a padded quote for text, and cannot split at runs of spaces.

use selfimp::MAX_ITEMS;

/// Two coordinates for each item, and some labels.
const MOST_CELLS: usize = 2 * MAX_ITEMS + 1024;

/// One row's cells, with no quotes and no padding.
#[derive(Clone, Default)]
pub struct Record {
    pub line: u64,
    text: String,
    ends: Vec<u32>,
}

/// Why a line is no row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unsplit {
    /// A quote in this column, from 0, is still open at the end.
    OpenQuote(usize),
    TextAfterQuote(usize),
    TooManyCells,
    OutOfMemory,
}

impl Record {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The cells up to the last that holds something.
    pub fn filled(&self) -> usize {
        let total = self.text.len() as u32;
        if total == 0 { 0 } else { self.ends.partition_point(|&end| end < total) + 1 }
    }

    /// Empty past the end.
    pub fn cell(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text
            [column.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..end as usize]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.cell(column))
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + self.len()
    }

    pub fn clear(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, cell: &str) -> Result<(), Unsplit> {
        if self.len() == MOST_CELLS {
            return Err(Unsplit::TooManyCells);
        }
        let room = self.text.try_reserve(cell.len()).and(self.ends.try_reserve(1));
        room.map_err(|_| Unsplit::OutOfMemory)?;
        self.text.push_str(cell);
        self.ends.push(u32::try_from(self.text.len()).map_err(|_| Unsplit::TooManyCells)?);
        Ok(())
    }

    /// A `separator` of space stands for any run of blanks.
    pub fn split(&mut self, line: u64, text: &str, separator: char) -> Result<(), Unsplit> {
        self.clear(line);
        let is_padding =
            |next: char| next.is_whitespace() && (separator == ' ' || next != separator);
        let is_separator = |next: char| next == separator || (separator == ' ' && next == '\t');
        let mut rest = text.trim_end_matches(is_padding);
        loop {
            rest = rest.trim_start_matches(is_padding);
            let end = if let Some(quoted) = rest.strip_prefix('"') {
                let close = closing_quote(quoted).ok_or(Unsplit::OpenQuote(self.len()))?;
                rest = &quoted[close + 1..];
                let end = rest.find(is_separator);
                if !rest[..end.unwrap_or(rest.len())].trim().is_empty() {
                    return Err(Unsplit::TextAfterQuote(self.len()));
                }
                self.push(quoted[..close].replace("\"\"", "\"").trim())?;
                end
            } else {
                let end = rest.find(is_separator);
                self.push(rest[..end.unwrap_or(rest.len())].trim_end())?;
                end
            };
            match end {
                Some(end) => rest = &rest[end + separator.len_utf8()..],
                None => return Ok(()),
            }
        }
    }
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut at = text.find('"')?;
    while text[at + 1..].starts_with('"') {
        at += 2 + text[at + 2..].find('"')?;
    }
    Some(at)
}
