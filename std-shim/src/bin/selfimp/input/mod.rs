//! `table` turns bytes into cells, `form` judges what its columns are, and `instances` reads its rows as keys or
//! points by that judgement. `value` and `bits` make numbers of text and of bytes. `region` reads where cells are to lie.

pub mod bits;
pub mod choice;
pub mod form;
pub mod instances;
pub mod region;
pub mod table;
pub mod value;
mod wkt;
