//! Instances in order, generated or read from a table.

use std::path::Path;
use std::{fs, io};

/// Instances of `n` items, back to back, oldest first.
#[derive(Clone, Debug)]
pub struct Stream<T> {
    /// The workload or the file.
    pub name: String,
    /// The items in an instance.
    pub n: usize,
    /// How many of the instances are for training.
    pub training: usize,
    /// All instances.
    pub items: Vec<T>,
}

impl<T> Stream<T> {
    /// The instances to train on.
    pub fn samples(&self) -> &[T] {
        &self.items[..self.training * self.n]
    }

    /// The later instances, to measure on.
    pub fn unseen(&self) -> &[T] {
        &self.items[self.training * self.n..]
    }

    /// The same stream in another type.
    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Stream<U> {
        let items = self.items.iter().map(convert).collect();
        Stream { name: self.name.clone(), n: self.n, training: self.training, items }
    }
}

impl Stream<f64> {
    /// Reads each instance as x0, y0, x1, y1, …
    pub fn points(&self) -> Stream<[f64; 2]> {
        let items = self.items.as_chunks().0.to_vec();
        Stream { name: self.name.clone(), n: self.n / 2, training: self.training, items }
    }
}

/// Every CSV file in `folder`, by name: a header, then an instance a row. The first half is for
/// training.
///
/// # Errors
/// If a file cannot be read, or is not such a table.
pub fn tables(folder: &Path) -> io::Result<Vec<Stream<f64>>> {
    let at =
        |path: &Path, error: io::Error| io::Error::other(format!("{}: {error}", path.display()));
    let entries = fs::read_dir(folder).map_err(|error| at(folder, error))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "csv"));
    paths.sort();
    paths.iter().map(|path| table(path).map_err(|error| at(path, error))).collect()
}

fn table(path: &Path) -> io::Result<Stream<f64>> {
    let text = fs::read_to_string(path)?;
    let n = text.lines().next().unwrap_or("").split(',').count();
    let mut items = Vec::new();
    for (row, line) in text.lines().enumerate().skip(1) {
        items.extend(line.split(',').map_while(|cell| cell.parse::<f64>().ok()));
        if items.len() != row * n {
            return Err(io::Error::other(format!("line {} does not hold {n} numbers", row + 1)));
        }
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().into();
    Ok(Stream { name, n, training: (items.len() / n).div_ceil(2), items })
}
