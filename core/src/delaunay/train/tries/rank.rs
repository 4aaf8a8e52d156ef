//! The test for whether coordinates satisfy a polynomial relation.
//!
//! Three polynomials of degree d₀ in two hidden parameters satisfy one of degree at most d₀², by
//! Perron's theorem. Then the matrix of all monomials up to that degree, a row a sample, lacks full
//! rank. Monomials are badly conditioned, so the QR factorisation here takes each new column as a
//! coordinate times an earlier *orthonormal* one. That spans the same polynomials, and leaves of a
//! generic column a tenth or so, and of a dependent one only rounding.

use crate::Error;
use crate::delaunay::train::source::Samples;
use crate::memory::heap::{self, Alloc, Vec};

/// A greater d₀ counts as this: 969 monomials already.
const GREATEST_DEGREE: u8 = 4;

/// A residual below this is a relation at any precision. Generic coordinates leave 100 times more.
const LEAST_TOLERANCE: f64 = 1e-4;
const GREATEST_TOLERANCE: f64 = 5e-3;

/// How much the factorisation may magnify the coordinates' rounding.
const MAGNIFICATION: f64 = 1000.0;

fn relation_degree(degree: u8) -> usize {
    usize::from(degree.clamp(1, GREATEST_DEGREE)).pow(2)
}

fn monomials(degree: u8) -> usize {
    let top = relation_degree(degree);
    (top + 1) * (top + 2) * (top + 3) / 6
}

/// Twice the monomials, so that no generic column comes close to the others by chance.
pub(super) fn samples_needed(degree: u8) -> usize {
    (2 * monomials(degree)).max(16)
}

/// A point's x (even) or y (odd).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Axis(pub(super) usize);

pub(super) struct RankTest<'h> {
    rows: usize,
    degree: usize,
    /// Each coordinate's samples, with mean 0 and variance 1.
    values: Vec<'h, f64>,
    /// Each coordinate's rounding error on that scale. Infinite if it does not vary.
    noise: Vec<'h, f64>,
    /// Orthonormal columns, and the first variable that each may be multiplied by.
    columns: Vec<'h, f64>,
    firsts: Vec<'h, usize>,
}

impl<'h> RankTest<'h> {
    pub(super) fn new(samples: Samples<'_>, degree: u8, alloc: Alloc<'h>) -> Result<Self, Error> {
        let chosen = samples.range.spread(2 * samples_needed(degree));
        let rows = chosen.len();
        let mut values = heap::filled(0.0, 2 * samples.n() * rows, alloc)?;
        let mut noise = heap::filled(0.0, 2 * samples.n(), alloc)?;
        for (at, (column, noise)) in values.chunks_mut(rows).zip(&mut noise).enumerate() {
            column
                .iter_mut()
                .zip(chosen.clone())
                .for_each(|(value, sample)| *value = samples.source.point(sample, at / 2)[at % 2]);
            let largest =
                column.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
            let first = column[0] / largest;
            column.iter_mut().for_each(|value| *value = *value / largest - first);
            let mean = column.iter().sum::<f64>() / rows as f64;
            column.iter_mut().for_each(|value| *value -= mean);
            let deviation = libm::sqrt(dot(column, column) / rows as f64);
            column.iter_mut().for_each(|value| *value /= deviation.max(f64::MIN_POSITIVE));
            *noise = samples.source.precision(largest) / deviation;
        }
        let columns = heap::filled(0.0, monomials(degree) * rows, alloc)?;
        let firsts = heap::filled(0, monomials(degree), alloc)?;
        Ok(Self { rows, degree: relation_degree(degree), values, noise, columns, firsts })
    }

    /// Whether up to three coordinates satisfy a relation. Fewer are held to a looser standard, so
    /// that a near relation among them cannot tip a test of more.
    pub(super) fn is_dependent(&mut self, axes: &[Axis]) -> bool {
        let noise = axes.iter().map(|axis| self.noise[axis.0]).fold(0.0, f64::max);
        let tolerance = (MAGNIFICATION * noise).clamp(LEAST_TOLERANCE, GREATEST_TOLERANCE)
            * if axes.len() < 3 { 4.0 } else { 1.0 };
        let rows = self.rows;
        self.columns[..rows].fill(1.0 / libm::sqrt(rows as f64));
        let (mut parents, mut count) = (0..1, 1);
        for _ in 0..self.degree {
            for parent in parents.clone() {
                for (variable, axis) in axes.iter().enumerate().skip(self.firsts[parent]) {
                    let (done, new) = self.columns[..(count + 1) * rows].split_at_mut(count * rows);
                    let factors = done[parent * rows..].iter().zip(&self.values[axis.0 * rows..]);
                    new.iter_mut().zip(factors).for_each(|(value, (a, b))| *value = a * b);
                    // A second pass removes what rounding left of the first.
                    for earlier in done.chunks(rows).chain(done.chunks(rows)) {
                        let share = dot(earlier, new);
                        new.iter_mut()
                            .zip(earlier)
                            .for_each(|(value, earlier)| *value -= share * earlier);
                    }
                    let residual = libm::sqrt(dot(new, new));
                    if residual < tolerance {
                        return true;
                    }
                    new.iter_mut().for_each(|value| *value /= residual);
                    (self.firsts[count], count) = (variable, count + 1);
                }
            }
            parents = parents.end..count;
        }
        false
    }
}

/// Four running sums, which a compiler can vectorise without changing the result.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    for (a, b) in a.iter().zip(b) {
        sums = core::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
