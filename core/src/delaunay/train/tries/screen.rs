//! A cheap guess at which coordinates move together, to spare most rank tests.
//!
//! Two samples that are close in both coordinates of a point mostly have close hidden parameters.
//! Then they are close in every coordinate of its group.

use super::rank::Axis;
use crate::Error;
use crate::delaunay::train::source::Samples;
use crate::memory::heap::{self, Alloc, Vec};
use crate::order::quick;

/// As many as a byte can number.
const MOST_SAMPLES: usize = 256;

const PAIRS: usize = 32;

/// The pairs of samples that are closest in some coordinates.
#[derive(Clone, Copy)]
pub(super) struct ClosePairs([[u8; 2]; PAIRS]);

pub(super) struct Screen<'h> {
    samples: usize,
    /// For each coordinate, each sample's rank.
    ranks: Vec<'h, u8>,
}

impl<'h> Screen<'h> {
    /// There are at least two samples.
    pub(super) fn new(samples: Samples<'_>, alloc: Alloc<'h>) -> Result<Self, Error> {
        let chosen = samples.range.spread(MOST_SAMPLES);
        let (len, mut column) = (chosen.len(), [(0.0, 0); MOST_SAMPLES]);
        let mut ranks = heap::filled(0, 2 * samples.n() * len, alloc)?;
        for (at, ranks) in ranks.chunks_mut(len).enumerate() {
            for ((slot, source), sample) in column.iter_mut().zip(chosen.clone()).zip(0..) {
                *slot = (samples.source.point(source, at / 2)[at % 2], sample);
            }
            quick::sort_by(&mut column[..len], |a, b| a < b);
            column[..len]
                .iter()
                .zip(0..=u8::MAX)
                .for_each(|(&(_, sample), rank)| ranks[sample as usize] = rank);
        }
        Ok(Self { samples: len, ranks })
    }

    fn ranks(&self, axis: Axis) -> &[u8] {
        &self.ranks[axis.0 * self.samples..][..self.samples]
    }

    pub(super) fn close_pairs(&self, axes: &[Axis]) -> ClosePairs {
        let (xs, ys) = (self.ranks(axes[0]), self.ranks(axes[axes.len() - 1]));
        // Each sample but the last, with the nearest later one: distance, sample, other.
        let mut pairs = [[u8::MAX; 3]; MOST_SAMPLES];
        for (sample, pair) in pairs[..self.samples - 1].iter_mut().enumerate() {
            let distance = |other: usize| {
                xs[sample].abs_diff(xs[other]).saturating_add(ys[sample].abs_diff(ys[other]))
            };
            let nearest = (sample + 1..self.samples)
                .map(|other| u16::from(distance(other)) << 8 | other as u16)
                .min();
            let [distance, other] = nearest.unwrap_or(0).to_be_bytes();
            *pair = [distance, sample as u8, other];
        }
        quick::sort_by_key(&mut pairs, |&[a, b, c]| u32::from_be_bytes([0, a, b, c]));
        ClosePairs(core::array::from_fn(|at| {
            let [_, sample, other] = pairs[at % (self.samples - 1)];
            [sample, other]
        }))
    }

    /// How many of the pairs are close in all of `axes` too.
    pub(super) fn score(&self, pairs: &ClosePairs, axes: &[Axis]) -> usize {
        let (xs, ys, reach) =
            (self.ranks(axes[0]), self.ranks(axes[axes.len() - 1]), (self.samples / 8) as u8);
        let is_close = |ranks: &[u8], [a, b]: [u8; 2]| {
            ranks[usize::from(a)].abs_diff(ranks[usize::from(b)]) <= reach
        };
        pairs.0.iter().filter(|&&pair| is_close(xs, pair) & is_close(ys, pair)).count()
    }
}
