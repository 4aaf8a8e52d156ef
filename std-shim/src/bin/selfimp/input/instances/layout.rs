//! How instances lie in a table, and which columns hold a long one's frames and ids.

use std::collections::HashSet;

use clap::ValueEnum;

use crate::failure::Failure;
use crate::input::table::{Table, list};
use crate::terminal::note;

const FRAME_NAMES: [&str; 11] = [
    "frame",
    "frame_id",
    "frameid",
    "instance",
    "step",
    "timestep",
    "t",
    "time",
    "timestamp",
    "datetime",
    "date",
];
const ID_NAMES: [&str; 12] = [
    "id", "point", "point_id", "particle", "track", "track_id", "trackid", "marker", "landmark",
    "player", "name", "label",
];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// A row is an instance
    Wide,
    /// A row is an instance of points: x0,y0,x1,y1,…, whatever the names
    Pairs,
    /// A row is an item of a frame: frame,id,value or frame,id,x,y
    Long,
    /// A row is a point, and the table is one instance
    List,
}

/// The columns that say whose a row is, in a table of one item a row.
#[derive(Clone, Copy)]
pub struct Index {
    pub frame: Option<usize>,
    pub id: Option<usize>,
}

impl Index {
    /// By their names, among the columns that are not `values`.
    pub fn named(table: &Table, values: &[usize]) -> Self {
        let has_name = |column: usize, name: &str| {
            let own = table.name(column).split(['(', '[']).next().unwrap_or_default();
            own.trim().replace(' ', "_").eq_ignore_ascii_case(name)
        };
        let find = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| others(table, values).find(|&column| has_name(column, name)))
        };
        Self { frame: find(&FRAME_NAMES), id: find(&ID_NAMES) }
    }

    /// For `--layout long`: the first columns stand in for those that no name gives.
    pub fn or_first(self, table: &Table, values: &[usize]) -> Result<Self, Failure> {
        let frame =
            self.frame.or_else(|| others(table, values).find(|&column| Some(column) != self.id));
        let id = self.id.or_else(|| others(table, values).find(|&column| Some(column) != frame));
        frame.ok_or_else(|| at_first_row(table, "--layout long needs a column of frames"))?;
        Ok(Self { frame, id })
    }

    /// Whether a frame or an id recurs in the first rows, as it does in a long table.
    pub fn recurs(self, table: &Table) -> bool {
        let recurs = |column: usize| {
            table.sample().map(|row| row.cell(column)).collect::<HashSet<_>>().len()
                < table.sample().len()
        };
        self.frame.is_some_and(|frame| recurs(frame) || self.id.is_some_and(recurs))
    }

    pub fn has(self, column: usize) -> bool {
        [self.frame, self.id].contains(&Some(column))
    }

    pub fn note_unused(self, table: &Table, values: &[usize]) {
        let unused = list(
            others(table, values)
                .filter(|&column| !self.has(column))
                .map(|column| table.describe(column)),
        );
        if !unused.is_empty() {
            note(&table.file, format_args!("not used: {unused}"));
        }
    }
}

fn others(table: &Table, values: &[usize]) -> impl Iterator<Item = usize> {
    (0..table.width()).filter(|column| !values.contains(column))
}

pub fn at_first_row(table: &Table, cause: impl std::fmt::Display) -> Failure {
    table.place(table.sample().next().map_or(1, |row| row.line)).fail(cause)
}
