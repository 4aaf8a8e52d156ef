//! Voronoi cells by brute force: the region, cut by every other point's bisector, in big integers.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::ExactPoints;

/// The bits below the input's last that a cut keeps.
const GUARD: u32 = 128;

type Point = [BigInt; 2];

/// A cell's size and place.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    /// It is 0 for a cell that misses the region, and for a point that equals an earlier one.
    pub area: f64,
    /// It is NaN if there is no area.
    pub centroid: [f64; 2],
}

/// The cells of the first `wanted` points. The first ring is the outline, and the others are holes.
pub fn clipped_cells(points: &[[f64; 2]], wanted: usize, rings: &[Vec<[f64; 2]>]) -> Vec<Measure> {
    let exact = ExactPoints::new(&[&[[1.0; 2]], points, &rings.concat()].concat()).0;
    let mut exact = exact.into_iter().map(|point| point.map(|value| value << GUARD));
    let [one, _] = exact.next().expect("the unit comes first");
    let sites: Vec<Point> = exact.by_ref().take(points.len()).collect();
    let rings: Vec<Vec<Point>> =
        rings.iter().map(|ring| exact.by_ref().take(ring.len()).collect()).collect();
    let cell = |(at, site): (usize, &Point)| {
        let mut total: [BigInt; 3] = Default::default();
        for (number, ring) in rings.iter().enumerate().filter(|_| !sites[..at].contains(site)) {
            let sign = sums(ring)[0].signum() * if number == 0 { 1 } else { -1 };
            let part = sites.iter().fold(ring.clone(), |ring, other| cut(ring, site, other));
            total.iter_mut().zip(sums(&part)).for_each(|(total, sum)| *total += sum * &sign);
        }
        let [doubled, x, y] = total;
        let centroid = [x, y].map(|moment| ratio(&moment, &(&doubled * &one * 3)));
        Measure { area: ratio(&doubled, &(&one * &one * 2)), centroid }
    };
    sites[..wanted].iter().enumerate().map(cell).collect()
}

/// Sutherland and Hodgman's step. Pieces stay joined by sides that enclose nothing.
fn cut(ring: Vec<Point>, site: &Point, other: &Point) -> Vec<Point> {
    let normal = [0, 1].map(|axis| &other[axis] - &site[axis]);
    let middle = [0, 1].map(|axis| (&other[axis] + &site[axis]) >> 1);
    let past =
        |corner: &Point| (0..2).map(|axis| (&corner[axis] - &middle[axis]) * &normal[axis]).sum();
    let excess: Vec<BigInt> = ring.iter().map(past).collect();
    if !excess.iter().any(BigInt::is_positive) {
        return ring;
    }
    let mut kept = Vec::new();
    for (from, to) in (0..ring.len()).map(|from| (from, (from + 1) % ring.len())) {
        let (before, after) = (&excess[from], &excess[to]);
        if !before.is_positive() {
            kept.push(ring[from].clone());
        }
        if before.is_positive() != after.is_positive() {
            let mix = |axis: usize| &ring[to][axis] * before - &ring[from][axis] * after;
            kept.push([0, 1].map(|axis| mix(axis) / (before - after)));
        }
    }
    kept
}

/// Twice the signed area, and six times the moments.
fn sums(ring: &[Point]) -> [BigInt; 3] {
    let mut sums: [BigInt; 3] = Default::default();
    for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let cross = &a[0] * &b[1] - &a[1] * &b[0];
        sums[1] += &cross * (&a[0] + &b[0]);
        sums[2] += &cross * (&a[1] + &b[1]);
        sums[0] += cross;
    }
    sums
}

fn ratio(above: &BigInt, below: &BigInt) -> f64 {
    if below.is_zero() {
        return f64::NAN;
    }
    let [(above, up), (below, down)] = [above, below].map(|number| {
        let cut = number.bits().saturating_sub(80);
        ((number >> cut).to_f64().unwrap_or(f64::NAN), cut as i32)
    });
    let half = (up - down) / 2;
    above / below * 2f64.powi(half) * 2f64.powi(up - down - half)
}
