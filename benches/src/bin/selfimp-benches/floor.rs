//! What it takes to certify an answer that is known: no checks of bounds, no repair, no result.
//!
//! Both floors use AVX2 where there is one.
#![allow(unsafe_code, reason = "a floor checks no bounds")]

use selfimp::{Options, Strategy, Triangulator};

use crate::Outcome;
use crate::sort::Sortable;

const PAGE: usize = 4096;

/// Compiles `body` for AVX2 if the processor has it.
#[inline(always)]
fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn enabled<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: the feature was just detected.
        return unsafe { enabled(body) };
    }
    body()
}

pub struct KnownOrder<T> {
    order: Vec<u32>,
    buffer: Vec<T>,
    /// Where the keys go: half a page on from the order, so that no load aliases a store.
    start: usize,
}

impl<T: Sortable> KnownOrder<T> {
    pub fn of(keys: &[T]) -> Self {
        let mut order: Vec<u32> = (0..keys.len() as u32).collect();
        order.sort_by(|&a, &b| keys[a as usize].order(&keys[b as usize]));
        let buffer = vec![T::default(); keys.len() + PAGE];
        let wanted = (order.as_ptr().addr() + PAGE / 2).next_multiple_of(64);
        let start = wanted.wrapping_sub(buffer.as_ptr().addr()) % PAGE / size_of::<T>();
        Self { order, buffer, start }
    }

    /// One gather and one scan.
    pub fn certify(&mut self, keys: &[T]) -> bool {
        assert_eq!(keys.len(), self.order.len());
        let gathered = &mut self.buffer[self.start..][..keys.len()];
        for (slot, &index) in gathered.iter_mut().zip(&self.order) {
            // SAFETY: the order is a permutation of the keys' indices. The volatile read keeps the
            // compiler from assembling vectors lane by lane, which is slower.
            *slot = unsafe { keys.as_ptr().add(index as usize).read_volatile() };
        }
        let neighbours = gathered.iter().zip(&gathered[1..]);
        vectorised(
            #[inline(always)]
            || neighbours.fold(true, |all, (a, b)| all & (a <= b)),
        )
    }
}

pub struct KnownMesh {
    n: usize,
    /// Each inner edge's ends, and the apexes on its left and right.
    quads: Vec<[u32; 4]>,
}

impl KnownMesh {
    pub fn of(points: &[[f64; 2]]) -> Outcome<Self> {
        let options = Options::default().with_strategy(Strategy::Classic);
        let mut triangulator = Triangulator::train(points, points.len(), &options)?;
        let mesh = triangulator.triangulate(points)?;
        let apex = |half: u32| mesh.triangles()[half as usize / 3][(half as usize + 2) % 3];
        let quads = mesh.half_edges().zip(0..).filter_map(|(edge, half)| {
            let twin = edge.twin.filter(|&twin| half < twin)?;
            Some([edge.from, edge.to, apex(half), apex(twin)])
        });
        Ok(Self { n: points.len(), quads: quads.collect() })
    }

    /// One pass of orientation and in-circle filters, four edges at a time.
    pub fn certify(&self, points: &[[f64; 2]]) -> bool {
        assert_eq!(points.len(), self.n);
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the feature was just detected, and the quads index that many points.
            return unsafe { filter_with_avx2(self.quads.as_chunks().0, points) };
        }
        self.quads.iter().fold(true, |all, quad| {
            let [a, others @ ..] = quad.map(|point| points[point as usize]);
            let offsets = others.map(|point| [point[0] - a[0], point[1] - a[1]]);
            all & (least_margin!(offsets, f64::add, f64::sub, f64::mul, f64::min, f64::from) > 0.0)
        })
    }
}

/// Positive if both triangles surely turn left and the edge surely is Delaunay.
macro_rules! least_margin {
    ($offsets:expr, $add:path, $sub:path, $mul:path, $min:path, $splat:path) => {{
        #[allow(unused_imports, reason = "the scalar operations are trait methods")]
        use std::ops::{Add, Mul, Sub};
        let [b, c, d] = $offsets;
        let cross = |[px, py]: [_; 2], [qx, qy]: [_; 2]| $sub($mul(px, qy), $mul(py, qx));
        let lift = |[x, y]: [_; 2]| $add($mul(x, x), $mul(y, y));
        let (left, right, size) = (cross(b, c), cross(d, b), $add($add(lift(b), lift(c)), lift(d)));
        let sides = $add($mul(lift(d), left), $mul(lift(c), right));
        let error = $mul(size, $splat(4.0 * f64::EPSILON));
        let clearance = $sub($sub(sides, $mul(lift(b), cross(d, c))), $mul(size, error));
        $min(clearance, $sub($min(left, right), error))
    }};
}
use least_margin;

/// # Safety
/// Every index is within `points`.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe fn filter_with_avx2(batches: &[[[u32; 4]; 4]], points: &[[f64; 2]]) -> bool {
    use std::arch::x86_64::*;
    let mut least = _mm256_set1_pd(1.0);
    for quads in batches {
        let corner = |corner: usize| {
            // SAFETY: the caller's promise.
            let (even, odd) = unsafe {
                let at = |quad: usize| points.as_ptr().add(quads[quad][corner] as usize).cast();
                (_mm256_loadu2_m128d(at(2), at(0)), _mm256_loadu2_m128d(at(3), at(1)))
            };
            [_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)]
        };
        let a = corner(0);
        let offset = |[x, y]: [__m256d; 2]| [_mm256_sub_pd(x, a[0]), _mm256_sub_pd(y, a[1])];
        let offsets = [offset(corner(1)), offset(corner(2)), offset(corner(3))];
        let margin = least_margin!(
            offsets,
            _mm256_add_pd,
            _mm256_sub_pd,
            _mm256_mul_pd,
            _mm256_min_pd,
            _mm256_set1_pd
        );
        least = _mm256_min_pd(least, margin);
    }
    _mm256_movemask_pd(least) == 0
}
