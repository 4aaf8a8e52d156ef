//! Reads a table a row at a time, as text or as a NumPy array.

mod foreign;
mod heading;
mod lines;
mod message;
mod npy;
mod reading;
mod record;
mod rows;
pub mod spelling;
mod stack;
mod text;
mod totals;
pub mod vocabulary;

pub use message::{list, quote};
pub use reading::Reading;
pub use record::Record;
pub use rows::Table;
