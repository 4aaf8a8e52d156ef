//! Random instances from awkward pools of values, under models trained on another pool.

use std::fmt::Debug;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use selfimp::compare::{Coordinate, Key, Natural};

use crate::delaunay::assert_exact;
use crate::sort::assert_sorts;

/// Each instance is the one before with a few items drawn anew, or all of them, from one pool.
fn wander<T: Copy>(
    random: &mut Pcg64,
    pools: &[Vec<T>],
    values: usize,
    instances: usize,
) -> Vec<Vec<T>> {
    let mut pool = pools.choose(random).unwrap();
    let mut items: Vec<T> = (0..values).map(|_| *pool.choose(random).unwrap()).collect();
    let next = |_| {
        if random.random_bool(0.3) {
            pool = pools.choose(random).unwrap();
        }
        let share = *[0.0, 0.02, 0.2, 1.0].choose(random).unwrap();
        for item in &mut items {
            if random.random_bool(share) {
                *item = *pool.choose(random).unwrap();
            }
        }
        items.clone()
    };
    (0..instances).map(next).collect()
}

/// A small grid, both ends of the range, and values from all over.
macro_rules! integer_pools {
    ($type:ty) => {{
        let (mut random, (min, max)) = (Pcg64::seed_from_u64(1), (<$type>::MIN, <$type>::MAX));
        let ends = (0..3).flat_map(|step| [min + step, max - step, min.midpoint(max) + step]);
        vec![
            (0..4).collect(),
            ends.collect(),
            (0..999).map(|_| random.random()).collect::<Vec<$type>>(),
        ]
    }};
}

/// Zeros and subnormals, the ends of the range, a grid and a cloud at each scale, and all scales.
macro_rules! float_pools {
    ($type:ty) => {{
        let mut random = Pcg64::seed_from_u64(1);
        let (least, normal, max) = (<$type>::from_bits(1), <$type>::MIN_POSITIVE, <$type>::MAX);
        let signed = |values: &[$type]| values.iter().flat_map(|&value| [value, -value]).collect();
        let mut pools: Vec<Vec<$type>> = vec![
            signed(&[0.0, least, 2.0 * least, normal.next_down(), normal]),
            signed(&[0.0, 1.0, (1.0 as $type).next_up(), max.next_down(), max]),
        ];
        for scale in [1e-30, 1e-15, 1.0, 1e15, 1e30] {
            pools.push((0..4u8).map(|step| <$type>::from(step) * scale).collect());
            pools.push((0..99).map(|_| random.random_range(-1.0..1.0) * scale).collect());
        }
        pools.push(pools.concat());
        pools
    }};
}

fn sorts<T: Key + Debug>(
    pools: &[Vec<T>],
    oracle: fn(&T, &T) -> std::cmp::Ordering,
    bits: fn(&T) -> u64,
) {
    for seed in 0..24 {
        let mut random = Pcg64::seed_from_u64(seed);
        let n = random.random_range(1..[20, 140, 800][seed as usize % 3]);
        let (samples, all) = (wander(&mut random, pools, n, 6), wander(&mut random, pools, n, 6));
        let instances: Vec<&[T]> = samples[4..].iter().chain(&all).map(Vec::as_slice).collect();
        assert_sorts(
            &Natural,
            &samples.concat(),
            &instances,
            &oracle,
            &bits,
            &format!("seed {seed}"),
        );
    }
}

fn triangulates<T: Coordinate>(pools: &[Vec<T>]) {
    for seed in 0..30 {
        let mut random = Pcg64::seed_from_u64(seed);
        let n = random.random_range(3..[10, 40][seed as usize % 2]);
        let [samples, others] = [4, 6].map(|count| {
            let instances = wander(&mut random, pools, 2 * n, count);
            instances.iter().map(|values| values.as_chunks().0.to_vec()).collect::<Vec<_>>()
        });
        assert_exact(
            &samples.concat(),
            &[&samples[2..], &others].concat(),
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn integer_keys() {
    macro_rules! each {
        ($($type:ty),*) => {$(sorts::<$type>(&integer_pools!($type), Ord::cmp, |&key| key as u64);)*};
    }
    each!(i8, i16, i32, i64, u8, u16, u32, u64);
}

#[test]
fn float_keys() {
    macro_rules! each {
        ($($type:ty),*) => {$(
            let mut pools = float_pools!($type);
            let other_nan = <$type>::from_bits(<$type>::INFINITY.to_bits() + 1);
            let odd = [<$type>::NAN, other_nan, <$type>::INFINITY, 0.0, 1.0];
            pools.extend([(); 3].map(|()| odd.iter().flat_map(|&key| [key, -key]).collect()));
            sorts(&pools, <$type>::total_cmp, |key| key.to_bits().into());
        )*};
    }
    each!(f32, f64);
}

#[test]
fn integer_points() {
    triangulates(&integer_pools!(i16));
    triangulates(&integer_pools!(i32));
}

#[test]
fn f32_points() {
    triangulates(&float_pools!(f32));
}

#[test]
fn f64_points() {
    triangulates(&float_pools!(f64));
}
