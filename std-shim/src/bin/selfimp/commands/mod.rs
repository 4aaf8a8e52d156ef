//! A module for each command. `advise` and `train` share `recording`.

pub mod advise;
pub mod delaunay;
pub mod demo;
pub mod export;
pub mod inspect;
mod recording;
pub mod sort;
pub mod train;
