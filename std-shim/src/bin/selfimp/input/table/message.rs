//! Places and cells, as messages show them.

use std::fmt::{self, Display};

use crate::failure::Failure;

#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub(super) file: &'a str,
    pub(super) line: u64,
}

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}", self.file, self.line)
    }
}

impl Place<'_> {
    pub fn fail(self, cause: impl Display) -> Failure {
        Failure::at(self, cause)
    }
}

/// A cell for a message: short, and with no control characters.
pub fn quote(cell: &str) -> String {
    let end = cell.char_indices().nth(40).map_or(cell.len(), |(at, _)| at);
    format!("{:?}{}", &cell[..end], if end < cell.len() { "…" } else { "" })
}

/// The first few of `items`, for a message.
pub fn list(mut items: impl Iterator<Item = String>) -> String {
    let first = items.by_ref().take(8).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
