//! The vector kernels in plain Rust, over short arrays that a compiler can keep in registers.

use core::array::from_fn;
use core::ops::{Add, Mul, Sub};

use super::filter::{self, EdgeRecord, Floats};
use super::vector::{Lane, Pair, Register, Vector, clean_register, sort_register};
use super::{Repair, blocks};

pub(super) fn repair<L: Lane>(lanes: &mut [L], len: usize) -> Repair {
    blocks::repair::<Pair<Pair<Four<L>>>>((), lanes, len)
}

pub(super) fn filter(edges: &[EdgeRecord], points: &[[f64; 2]], suspects: &mut [u32]) -> usize {
    filter::filter::<Two>((), edges, points, suspects)
}

#[derive(Clone, Copy)]
struct Four<L>([L; 4]);

impl<L: Lane> Vector for Four<L> {
    type Lane = L;
    type Isa = ();
    const LANES: usize = 4;

    #[inline(always)]
    fn load((): (), lanes: &[L]) -> Self {
        Self([lanes[0], lanes[1], lanes[2], lanes[3]])
    }

    #[inline(always)]
    fn store(self, lanes: &mut [L]) {
        lanes[..4].copy_from_slice(&self.0);
    }

    #[inline(always)]
    fn min_max(self, other: Self) -> Pair<Self> {
        Pair(
            Self(from_fn(|i| self.0[i].min(other.0[i]))),
            Self(from_fn(|i| self.0[i].max(other.0[i]))),
        )
    }

    #[inline(always)]
    fn count_greater(self, other: Self) -> u32 {
        (0..4).map(|i| u32::from(self.0[i] > other.0[i])).sum()
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        Self(from_fn(|i| self.0[3 - i]))
    }

    #[inline(always)]
    fn sort(self) -> Self {
        sort_register(self)
    }

    #[inline(always)]
    fn clean(self) -> Self {
        clean_register(self)
    }
}

impl<L: Lane> Register for Four<L> {
    #[inline(always)]
    fn exchange(self, partner: usize) -> Self {
        let Pair(min, max) = self.min_max(Self(from_fn(|i| self.0[i ^ partner])));
        Self(from_fn(|i| if i < i ^ partner { min.0[i] } else { max.0[i] }))
    }
}

#[derive(Clone, Copy)]
struct Two([f64; 2]);

macro_rules! lane_wise {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Two {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([self.0[0].$method(other.0[0]), self.0[1].$method(other.0[1])])
            }
        }
    )*};
}
lane_wise!(Add add, Sub sub, Mul mul);

impl Floats for Two {
    type Isa = ();
    const LANES: usize = 2;

    #[inline(always)]
    fn splat((): (), value: f64) -> Self {
        Self([value; 2])
    }

    #[inline(always)]
    fn corner((): (), edges: &[EdgeRecord], word: usize, points: &[[f64; 2]]) -> [Self; 2] {
        let point = |edge: usize| points[(points.len() - 1).min(edges[edge][word] as usize)];
        let (first, second) = (point(0), point(1));
        [Self([first[0], second[0]]), Self([first[1], second[1]])]
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        u32::from(self.0[0] <= other.0[0]) | u32::from(self.0[1] <= other.0[1]) << 1
    }
}
