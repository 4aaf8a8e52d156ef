//! `table` turns bytes into cells, `value` turns a cell into a number, and `instances` turns rows
//! into keys or points. `region` reads where cells are to lie.

pub mod choice;
pub mod instances;
pub mod region;
pub mod table;
pub mod value;
mod wkt;
