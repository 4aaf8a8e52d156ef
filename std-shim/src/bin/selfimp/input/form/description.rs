//! What a table's columns were judged to be.

use super::columns::Columns;
use crate::input::table::{Table, list};

/// An item takes `W` columns: one for a key, and two for a point. Columns count from 0.
pub enum Form<const W: usize> {
    /// A row is an instance. There is a name for each item, or none.
    Wide { items: Vec<[usize; W]>, names: Vec<String>, columns: Columns },
    /// A row is an item of a frame.
    Long { index: Long, item: [usize; W] },
    /// A row is an item of the only instance.
    List { id: Option<usize>, item: [usize; W] },
}

/// The columns that say whose a row is.
#[derive(Clone, Copy)]
pub struct Long {
    pub frame: usize,
    /// Without one, an item is known by its place in its frame.
    pub id: Option<usize>,
    /// Whether the ids are of tracks that may branch, or be missing, so that a frame can have one twice.
    pub may_branch: bool,
}

impl<const W: usize> Form<W> {
    /// The layout and the columns, for the user.
    pub fn summary(&self, table: &Table) -> String {
        let (noun, roles): (_, &[&str]) =
            if W == 1 { ("key", &["value"]) } else { ("point", &["x", "y"]) };
        let named = |frame: Option<usize>, id: Option<usize>, item: &[usize; W]| {
            let index = [("frame", frame), ("id", id)]
                .into_iter()
                .filter_map(|(role, column)| Some((role, column?)));
            let all = index.chain(roles.iter().copied().zip(item.iter().copied()));
            list(all.map(|(role, column)| format!("{role} in {}", table.describe(column))))
        };
        match self {
            Self::Long { index, item } => {
                format!("long, a {noun} a row, with {}", named(Some(index.frame), index.id, item))
            }
            Self::List { id, item } => {
                format!("a list, one instance with a {noun} a row, with {}", named(None, *id, item))
            }
            Self::Wide { items, names, .. } => {
                let layout = if W == 2 && names.is_empty() { "pairs" } else { "wide" };
                let ends = items.first().zip(items.last()).map(|(first, last)| {
                    [first[0], last[W - 1]].map(|column| table.describe(column))
                });
                let [first, last] = ends.unwrap_or_default();
                format!("{layout}, an instance a row, from {first} to {last}")
            }
        }
    }
}
