//! An instance's labels, in CSV and JSON.

use std::io::{self, Write};

use super::text::{csv, json, write_list};
use crate::input::instances::Labels;

/// Each of `cells` as CSV, with `before` and `after` around it.
pub fn join(cells: &[String], before: &str, after: &str) -> String {
    cells.iter().flat_map(|cell| [before.into(), csv(cell), after.into()]).collect()
}

/// A member of a JSON object, after a comma. Nothing if there are no labels.
pub fn write_json(labels: &Labels, out: &mut dyn Write) -> io::Result<()> {
    if labels.names.is_empty() {
        return Ok(());
    }
    write!(out, r#","labels":{{"#)?;
    write_list(out, labels.names.iter().zip(&labels.cells), |out, (name, cell)| {
        write!(out, "{}:{}", json(name), json(cell))
    })?;
    write!(out, "}}")
}
