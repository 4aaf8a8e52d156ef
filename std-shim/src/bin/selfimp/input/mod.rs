//! `table` turns bytes into cells, `value` turns a cell into a number, and `instances` turns rows
//! into keys or points.

pub mod choice;
pub mod instances;
pub mod table;
pub mod value;
