//! The rows of a text file, and the separator that its first lines show.

use std::collections::VecDeque;

use super::lines::{LONGEST_LINE, Line, Lines};
use super::message::Place;
use super::record::{Record, Unsplit};
use super::spelling::{is_number, starts_with_sheet_error};
use crate::failure::Failure;

/// How much of the start is looked at before the first row is given out.
pub const SAMPLE_ROWS: usize = 32;
pub const SAMPLE_BYTES: usize = 1 << 20;

/// A quote that stays open for more lines than this was never meant to.
const MOST_QUOTED_LINES: usize = 64;

pub struct Text {
    file: String,
    lines: Lines,
    ahead: VecDeque<Line>,
    pub separator: char,
    /// The last comment before the row that was read last, without its mark.
    pub comment: Option<Line>,
}

fn comment(text: &str) -> Option<&str> {
    let text = text.trim_start_matches(' ');
    let is_comment = text.starts_with(['#', '%']) || text.starts_with("//");
    (is_comment && !starts_with_sheet_error(text)).then(|| text.trim_start_matches(['#', '%', '/']))
}

impl Text {
    pub fn new(
        file: &str,
        mut lines: Lines,
        skip: u64,
        mut separator: Option<char>,
    ) -> Result<Self, Failure> {
        let (mut ahead, mut rows, mut bytes) = (VecDeque::<Line>::new(), 0, 0);
        while rows < SAMPLE_ROWS && (bytes < SAMPLE_BYTES || rows < 2) {
            let Some(line) = lines.next()? else { break };
            if line.number <= skip {
                continue;
            }
            // Excel's way to name the separator.
            let named =
                line.text.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.parse().ok());
            if named.is_some() && rows == 0 {
                separator = separator.or(named);
                continue;
            }
            if comment(&line.text).is_none() && !line.text.trim().is_empty() {
                (rows, bytes) = (rows + 1, bytes + line.text.len());
            } else if line.text.trim().is_empty() {
                continue;
            } else if ahead.len() > 16 * SAMPLE_ROWS
                && ahead.back().is_some_and(|last| comment(&last.text).is_some())
            {
                // Of a long run of comments, only the last can matter.
                ahead.pop_back();
            }
            ahead.push_back(line);
        }
        let separator = separator.unwrap_or_else(|| detect_separator(&ahead));
        Ok(Self { file: file.into(), lines, ahead, separator, comment: None })
    }

    fn next_line(&mut self) -> Result<Option<Line>, Failure> {
        self.ahead.pop_front().map_or_else(|| self.lines.next(), |line| Ok(Some(line)))
    }

    /// Passes over comments and rows with nothing in them. Returns false at the end.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Failure> {
        self.comment = None;
        while let Some(mut line) = self.next_line()? {
            if let Some(text) = comment(&line.text) {
                self.comment = Some(Line { number: line.number, text: text.into() });
                continue;
            }
            let mut split = record.split(line.number, &line.text, self.separator);
            for _ in 0..MOST_QUOTED_LINES {
                if !matches!(split, Err(Unsplit::OpenQuote(_)))
                    || line.text.len() > LONGEST_LINE / 8
                {
                    break;
                }
                let Some(next) = self.next_line()? else { break };
                line.text.extend(["\n", &next.text]);
                if next.text.contains('"') {
                    split = record.split(line.number, &line.text, self.separator);
                }
            }
            split.map_err(|cause| unsplit(Place { file: &self.file, line: line.number }, cause))?;
            if record.filled() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub fn unsplit(place: Place<'_>, cause: Unsplit) -> Failure {
    let at =
        |column: usize, cause| Failure::at(format_args!("{place}, column {}", column + 1), cause);
    match cause {
        Unsplit::OpenQuote(column) => at(column, "a quote opens here and never closes"),
        Unsplit::TextAfterQuote(column) => at(column, "there is text after the closing quote"),
        Unsplit::TooManyCells => place.fail(format_args!(
            "an instance has at most {} items, and the row has more",
            selfimp::MAX_ITEMS
        )),
        Unsplit::OutOfMemory => place.fail("no memory for so long a row"),
    }
}

/// How well a separator fits.
#[derive(Clone, Copy, Default)]
struct Fit {
    /// The bytes that it turns into numbers.
    digits: usize,
    /// The rows that it turns into nothing but numbers.
    pure_rows: usize,
}

fn fit(lines: &VecDeque<Line>, separator: char) -> Fit {
    let (mut fit, mut record) = (Fit::default(), Record::default());
    for line in lines.iter().filter(|line| comment(&line.text).is_none()) {
        // The start of a long line shows enough, and a cell that is cut counts for little.
        let end = (0..=line.text.len().min(1 << 14)).rfind(|&end| line.text.is_char_boundary(end));
        _ = record.split(0, &line.text[..end.unwrap_or(0)], separator);
        if record.len() > 1 {
            fit.digits +=
                record.cells().filter(|cell| is_number(cell)).map(str::len).sum::<usize>();
            fit.pure_rows += usize::from(record.cells().all(is_number));
        }
    }
    fit
}

/// Labels and titles hold spaces, so a space must do more than yield the most digits.
fn detect_separator(lines: &VecDeque<Line>) -> char {
    let fits = ['|', '\t', ';', ','].map(|separator| (separator, fit(lines, separator)));
    let (best, other) = fits.into_iter().max_by_key(|(_, fit)| fit.digits).unwrap_or(fits[3]);
    let spaces = fit(lines, ' ');
    let is_spaces = spaces.digits > other.digits
        && (spaces.digits > 8 * other.digits || spaces.pure_rows > other.pure_rows);
    if is_spaces { ' ' } else { best }
}
