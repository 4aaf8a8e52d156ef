//! Where each point usually is, and how far it strays.

use super::source::{Point, Samples};
use crate::Error;
use crate::memory::heap::{self, Alloc, Vec};

/// A mean of this many is off by less than a tenth of the spread.
const MOST_SAMPLES: usize = 128;

/// Each point's mean position, which for a point that never moves is exactly its own.
pub(super) fn mean<'h>(samples: Samples<'_>, alloc: Alloc<'h>) -> Result<Vec<'h, Point>, Error> {
    let (origin, chosen) = (samples.last(alloc)?, samples.range.spread(MOST_SAMPLES));
    let mut points = samples.last(alloc)?;
    let share = 1.0 / chosen.len() as f64;
    let mut shifts = heap::filled([0.0; 2], samples.n(), alloc)?;
    for sample in chosen {
        samples.source.read(sample, &mut points);
        for (shift, (&point, &origin)) in shifts.iter_mut().zip(points.iter().zip(&origin)) {
            let half = half_offset(point, origin);
            *shift = [shift[0] + half[0] * share, shift[1] + half[1] * share];
        }
    }
    let means = origin.iter().zip(&shifts);
    heap::collect(
        means.map(|(origin, shift)| {
            samples.source.round([0, 1].map(|axis| origin[axis] + shift[axis] + shift[axis]))
        }),
        alloc,
    )
}

/// Each point's mean [`separation`] from its usual position.
pub(super) fn spreads<'h>(
    samples: Samples<'_>,
    usual: &[Point],
    alloc: Alloc<'h>,
) -> Result<Vec<'h, f64>, Error> {
    let (chosen, mut points) = (samples.range.spread(MOST_SAMPLES), samples.last(alloc)?);
    let share = 1.0 / chosen.len() as f64;
    let mut spreads = heap::filled(0.0, samples.n(), alloc)?;
    for sample in chosen {
        samples.source.read(sample, &mut points);
        for (spread, (&point, &usual)) in spreads.iter_mut().zip(points.iter().zip(usual)) {
            *spread += separation(point, usual) * share;
        }
    }
    Ok(spreads)
}

/// A measure of distance that cannot overflow.
pub(super) fn separation(a: Point, b: Point) -> f64 {
    let [x, y] = half_offset(a, b);
    x.abs() * 0.5 + y.abs() * 0.5
}

fn half_offset(a: Point, b: Point) -> [f64; 2] {
    [0, 1].map(|axis| a[axis] * 0.5 - b[axis] * 0.5)
}
