//! A module for each command. `advise` and `train` share `recording` and `by_id`, and `sort` and `rank`
//! share `ordering`.

pub mod advise;
mod by_id;
pub mod cells;
pub mod delaunay;
pub mod demo;
pub mod export;
pub mod inspect;
mod ordering;
pub mod rank;
mod recording;
pub mod sort;
pub mod train;
