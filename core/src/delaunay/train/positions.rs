//! Where each point usually is, and how far it strays.

use crate::Error;
use crate::compare::Coordinate;
use crate::memory::heap::{self, Alloc, Vec};
use crate::training::samples::Samples;

/// A mean of this many is off by less than a tenth of the spread.
const MOST_SAMPLES: usize = 128;

/// Each point's mean position, which for a point that never moves is exactly its own.
pub(super) fn mean<'h, T: Coordinate>(
    samples: Samples<'_, [T; 2]>,
    alloc: Alloc<'h>,
) -> Result<Vec<'h, [T; 2]>, Error> {
    let (origin, chosen) = (samples.last(), samples.spread(MOST_SAMPLES));
    let share = 1.0 / chosen.len() as f64;
    let mut shifts = heap::filled([0.0; 2], samples.n(), alloc)?;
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
pub(super) fn spreads<'h, T: Coordinate>(
    samples: Samples<'_, [T; 2]>,
    usual: &[[T; 2]],
    alloc: Alloc<'h>,
) -> Result<Vec<'h, f64>, Error> {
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

/// The bytes of a model's section of points.
pub(super) fn encode<T: Coordinate>(
    points: impl ExactSizeIterator<Item = [T; 2]>,
    alloc: Alloc<'_>,
) -> Result<Vec<'_, u8>, Error> {
    let mut bytes = heap::filled(0, points.len() * size_of::<[T; 2]>(), alloc)?;
    for (record, point) in bytes.chunks_exact_mut(size_of::<[T; 2]>()).zip(points) {
        record.copy_from_slice(bytemuck::bytes_of(&point.map(T::little_endian)));
    }
    Ok(bytes)
}

/// A measure of distance that cannot overflow.
pub(super) fn separation<T: Coordinate>(a: [T; 2], b: [T; 2]) -> f64 {
    let [x, y] = half_offset(a, b);
    x.abs() * 0.5 + y.abs() * 0.5
}

fn half_offset<T: Coordinate>(a: [T; 2], b: [T; 2]) -> [f64; 2] {
    [0, 1].map(|axis| a[axis].into() * 0.5 - b[axis].into() * 0.5)
}
