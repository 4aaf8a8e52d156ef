//! Reads a table a row at a time, as text or as a NumPy array.

mod columns;
mod heading;
mod lines;
mod message;
mod npy;
mod reading;
mod record;
mod rows;
mod spelling;
mod text;

pub use columns::Columns;
pub use message::{list, quote};
pub use reading::Reading;
pub use record::Record;
pub use rows::Table;
pub use spelling::is_number;
