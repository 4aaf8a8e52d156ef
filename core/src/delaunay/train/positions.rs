//! Where each point usually is, and how far it strays.

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::compare::Coordinate;
use crate::samples::Samples;
use crate::{Error, heap};

/// A mean of this many is off by less than a tenth of the spread.
const MOST_SAMPLES: usize = 128;

/// Each point's mean position, which for a point that never moves is exactly its own.
pub(super) fn mean<T: Coordinate, A: Allocator + Clone>(
    samples: Samples<'_, [T; 2]>,
    alloc: A,
) -> Result<Vec<[T; 2], A>, Error> {
    let (origin, chosen) = (samples.last(), samples.spread(MOST_SAMPLES));
    let share = 1.0 / chosen.len() as f64;
    let mut shifts = heap::filled([0.0; 2], samples.n(), alloc.clone())?;
    for points in chosen {
        for (shift, (&point, &origin)) in shifts.iter_mut().zip(points.iter().zip(origin)) {
            let half = half_offset(point, origin);
            *shift = [shift[0] + half[0] * share, shift[1] + half[1] * share];
        }
    }
    let means = origin.iter().zip(&shifts);
    heap::collect(
        means.map(|(origin, shift)| {
            [0, 1].map(|axis| T::nearest(origin[axis].into() + shift[axis] + shift[axis]))
        }),
        alloc,
    )
}

/// Each point's mean [`separation`] from its usual position.
pub(super) fn spreads<T: Coordinate, A: Allocator>(
    samples: Samples<'_, [T; 2]>,
    usual: &[[T; 2]],
    alloc: A,
) -> Result<Vec<f64, A>, Error> {
    let chosen = samples.spread(MOST_SAMPLES);
    let share = 1.0 / chosen.len() as f64;
    let mut spreads = heap::filled(0.0, samples.n(), alloc)?;
    for points in chosen {
        for (spread, (&point, &usual)) in spreads.iter_mut().zip(points.iter().zip(usual)) {
            *spread += separation(point, usual) * share;
        }
    }
    Ok(spreads)
}

/// A measure of distance that cannot overflow.
pub(super) fn separation<T: Coordinate>(a: [T; 2], b: [T; 2]) -> f64 {
    let [x, y] = half_offset(a, b);
    x.abs() * 0.5 + y.abs() * 0.5
}

fn half_offset<T: Coordinate>(a: [T; 2], b: [T; 2]) -> [f64; 2] {
    [0, 1].map(|axis| a[axis].into() * 0.5 - b[axis].into() * 0.5)
}
