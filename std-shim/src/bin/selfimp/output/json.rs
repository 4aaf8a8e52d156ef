//! The parts that rows of JSON share.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use crate::input::instances::Labels;

pub fn write_line(out: &mut dyn Write, row: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, row)?;
    writeln!(out)
}

/// An array of what an iterator gives.
#[derive(Clone)]
pub struct List<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// A key or a point, as the user wants it written.
#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub enum Item<'a> {
    Index(u32),
    Name(&'a str),
}

/// An instance's labels, as an object.
pub struct Carried<'a>(pub &'a Labels);

impl Carried<'_> {
    pub fn is_empty(&self) -> bool {
        self.0.names.is_empty()
    }
}

impl Serialize for Carried<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.names.iter().zip(&self.0.cells))
    }
}
