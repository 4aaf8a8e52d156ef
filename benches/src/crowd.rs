//! Items that come and go, generated or read from a table.

use std::path::Path;
use std::{fs, io};

use crate::source::Source;

/// The items of one instance.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// One for each point.
    pub ids: Vec<u64>,
    /// Their x are the keys.
    pub points: Vec<[f64; 2]>,
}

impl Frame {
    /// The keys to sort.
    pub fn keys(&self) -> Vec<f64> {
        self.points.iter().map(|point| point[0]).collect()
    }
}

/// Uniform points that drift 0.02·s·N each instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crowd {
    /// Nobody comes or goes.
    Steady,
    /// Each dies with chance 0.2%, and as many are born. They come last, with the next ids.
    Churn,
    /// The same, but the newborn take the rows of the dead, and ids are random.
    Replaced,
    /// As `Churn`, with the rows shuffled each time.
    Shuffled,
    /// All die each time, and ids are random.
    Renewed,
    /// Each is missing with chance 2%, and then returns.
    Missing,
}

impl Crowd {
    /// Every workload.
    pub const ALL: &[Self] =
        &[Self::Steady, Self::Churn, Self::Replaced, Self::Shuffled, Self::Renewed, Self::Missing];

    /// The workload's name in the tables.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Instances of about `n` items, without end.
    pub fn frames(self, n: usize, seed: u64) -> impl Iterator<Item = Frame> {
        let (mut source, step, mut count) = (Source::new(seed), 0.02 / (n as f64).sqrt(), 0u64);
        let mut bear = move |source: &mut Source| {
            count += 1;
            let is_random = matches!(self, Self::Replaced | Self::Renewed);
            // An odd factor gives no two counts one id.
            let id = if is_random { count.wrapping_mul(0x9e37_79b9_7f4a_7c15) } else { count };
            (id, [source.unit(), source.unit()])
        };
        let mut items: Vec<(u64, [f64; 2])> = (0..n).map(|_| bear(&mut source)).collect();
        std::iter::repeat_with(move || {
            items
                .iter_mut()
                .flat_map(|item| &mut item.1)
                .for_each(|value| *value += step * source.normal());
            if matches!(self, Self::Churn | Self::Shuffled) {
                items.retain(|_| source.unit() >= 0.002);
                items.resize_with(n, || bear(&mut source));
            }
            for item in &mut items {
                if self == Self::Renewed || (self == Self::Replaced && source.unit() < 0.002) {
                    *item = bear(&mut source);
                }
            }
            let rows = match self {
                Self::Shuffled => source.permutation(n),
                _ => (0..n).filter(|_| self != Self::Missing || source.unit() >= 0.02).collect(),
            };
            let (ids, points) = rows.into_iter().map(|row| items[row]).unzip();
            Frame { ids, points }
        })
    }
}

/// A CSV file of frame, id, x and y, with a header, and each frame's rows together.
///
/// # Errors
/// If it cannot be read, or is not such a table.
pub fn tracks(path: &Path) -> io::Result<Vec<Frame>> {
    let at = |cause: String| io::Error::other(format!("{}: {cause}", path.display()));
    let text = fs::read_to_string(path).map_err(|error| at(error.to_string()))?;
    let (mut frames, mut last) = (Vec::<Frame>::new(), None);
    for (row, line) in text.lines().enumerate().skip(1) {
        let cells: Vec<f64> = line.split(',').map_while(|cell| cell.parse().ok()).collect();
        let [number, id, x, y] = cells[..] else {
            return Err(at(format!("line {} does not hold 4 numbers", row + 1)));
        };
        let mut frame = frames.pop_if(|_| last == Some(number)).unwrap_or_default();
        frame.ids.push(id as u64);
        frame.points.push([x, y]);
        frames.push(frame);
        last = Some(number);
    }
    Ok(frames)
}
