//! The columns that are no data.

use crate::input::table::Table;

/// The cells that are carried along with the current instance.
#[derive(Default)]
pub struct Labels {
    pub names: Vec<String>,
    pub cells: Vec<String>,
}

impl Labels {
    pub(super) fn new(table: &Table, columns: &[usize]) -> Self {
        let name = |&column: &usize| match table.name(column) {
            "" => table.describe(column),
            name => name.into(),
        };
        Self {
            names: columns.iter().map(name).collect(),
            cells: vec![String::new(); columns.len()],
        }
    }

    pub(super) fn read(&mut self, table: &Table, columns: &[usize]) {
        self.cells
            .iter_mut()
            .zip(columns)
            .for_each(|(cell, &column)| table.cell(column).clone_into(cell));
    }
}
