//! From an order to ranks.

use core::fmt;
use core::hint::select_unpredictable;
use core::ops::RangeInclusive;

use crate::compare::Comparator;
use crate::{ItemType, Number};

/// The rank that equal keys get. The examples are for the keys 10, 20, 20 and 30.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Ties {
    /// The mean of their places: 1, 2.5, 2.5, 4.
    #[default]
    Average,
    /// The first of their places: 1, 2, 2, 4.
    Min,
    /// The last of their places: 1, 3, 3, 4.
    Max,
    /// One more than the next smaller key's: 1, 2, 2, 3.
    Dense,
    /// Each its own place, in index order: 1, 2, 3, 4. pandas calls it `first`.
    Ordinal,
}

impl Ties {
    /// Every rule.
    pub const ALL: &[Self] = &[Self::Average, Self::Min, Self::Max, Self::Dense, Self::Ordinal];

    /// The name that the command line and SciPy use.
    pub const fn name(self) -> &'static str {
        ["average", "min", "max", "dense", "ordinal"][self as usize]
    }
}

impl fmt::Display for Ties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Whether all keys differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distinct {
    /// Some may be equal.
    Unknown,
    /// They do, though there may be zeros of both signs.
    Yes,
    /// They do, even as floats, and the prediction was their order.
    AsPredicted,
}

/// The sorted order of some or all keys.
#[derive(Clone, Copy, Debug)]
pub struct Ordered<'a> {
    /// Equal keys are in index order.
    pub order: &'a [u32],
    /// What is known of ties.
    pub distinct: Distinct,
}

/// What ranking came to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The keys that have a rank.
    pub count: usize,
    /// What a rank is a fraction of: that count, or the greatest dense rank.
    pub whole: usize,
}

/// The codes of the keys that are not NaN, if the keys are floats.
const fn numbers(item_type: ItemType) -> Option<RangeInclusive<i64>> {
    let (narrow, wide) = (f32::INFINITY.to_bits() as i64, f64::INFINITY.to_bits() as i64);
    match item_type {
        ItemType::Plain(Number::F32) => Some(!narrow..=narrow),
        ItemType::Stepped(Number::F32) => Some(!narrow << 32..=narrow << 32),
        ItemType::Plain(Number::F64) | ItemType::Stepped(Number::F64) => Some(!wide..=wide),
        _ => None,
    }
}

/// The code of -0.0, which sorts just before 0.0 and ranks with it.
const NEGATIVE_ZERO: i64 = -1;

impl Ordered<'_> {
    /// Writes each key's rank, from 1, or NaN for one that is NaN or not in the order. `ranks` and
    /// `spare` are as long as `keys`.
    pub fn rank<T, C: Comparator<T>>(
        self,
        comparator: &mut C,
        keys: &[T],
        ties: Ties,
        ranks: &mut [f64],
        spare: &mut [u32],
    ) -> Tally {
        let (mut order, code) = (self.order, |&key: &u32| comparator.code(&keys[key as usize]));
        if let Some(numbers) = const { numbers(C::TYPE) } {
            order = &order[order.iter().take_while(|key| code(key) < *numbers.start()).count()..];
            order = &order[..order.len()
                - order.iter().rev().take_while(|key| code(key) > *numbers.end()).count()];
        }
        if order.len() < ranks.len() {
            ranks.fill(f64::NAN);
        }
        let has_zeros = const { matches!(C::TYPE, ItemType::Plain(Number::F32 | Number::F64)) };
        let count = order.len();

        if ties == Ties::Ordinal || self.distinct != Distinct::Unknown {
            let zeros = if has_zeros { mixed_zeros(order, code) } else { None };
            if zeros.is_none() || ties == Ties::Ordinal {
                count_off(order, 0, ranks);
                if let Some(zeros) = zeros {
                    let by_index = &mut spare[zeros.clone()];
                    by_index.copy_from_slice(&order[zeros.clone()]);
                    by_index.sort_unstable();
                    count_off(by_index, zeros.start, ranks);
                }
                return Tally { count, whole: count };
            }
        }

        // Each place's run of equal keys starts at `starts[place]`.
        let (starts, mut start, mut previous) = (&mut spare[..count], 0, None);
        for (place, (slot, &key)) in (0..).zip(starts.iter_mut().zip(order)) {
            let own = match comparator.code(&keys[key as usize]) {
                NEGATIVE_ZERO if has_zeros => 0,
                code => code,
            };
            let is_tie = match previous.replace((key, own)) {
                Some((_, code)) if !C::OBSERVED || (has_zeros && own == 0) => code == own,
                // Equal keys are in index order, which spares half of the comparisons.
                Some((other, _)) => {
                    other < key
                        && comparator.compare(&keys[other as usize], &keys[key as usize]).is_eq()
                }
                None => false,
            };
            start = select_unpredictable(is_tie, start, place);
            *slot = start;
        }
        Tally { count, whole: share_out(order, starts, ties, ranks) }
    }
}

/// The places of the zeros, if they are of both signs.
#[inline(always)]
fn mixed_zeros(order: &[u32], code: impl Fn(&u32) -> i64) -> Option<core::ops::Range<usize>> {
    if code(order.first()?) >= 0 || code(order.last()?) < 0 {
        return None;
    }
    let below = |limit: i64| order.partition_point(|key| code(key) < limit);
    let (negative, others) = order.split_at(below(0));
    (code(negative.last()?) == NEGATIVE_ZERO && code(others.first()?) == 0)
        .then(|| below(NEGATIVE_ZERO)..below(1))
}

/// Gives the keys consecutive ranks, after the `first` places.
#[inline(never)]
fn count_off(order: &[u32], first: usize, ranks: &mut [f64]) {
    let (batches, rest) = order.as_chunks::<4>();
    let mut next = [1.0, 2.0, 3.0, 4.0].map(|rank| rank + first as f64);
    for batch in batches {
        for (&key, rank) in batch.iter().zip(&mut next) {
            ranks[key as usize] = *rank;
            *rank += 4.0;
        }
    }
    rest.iter().zip(next).for_each(|(&key, rank)| ranks[key as usize] = rank);
}

/// Gives each run of equal keys its rank, and returns [`Tally::whole`].
#[inline(never)]
fn share_out(order: &[u32], starts: &[u32], ties: Ties, ranks: &mut [f64]) -> usize {
    let places = order.iter().zip(starts).zip(0..order.len() as u32);
    if ties == Ties::Dense {
        let mut runs = 0;
        for ((&key, &start), place) in places {
            runs += u32::from(start == place);
            ranks[key as usize] = runs.into();
        }
        return runs as usize;
    }
    // The weights of a run's first and last rank, in halves.
    let [first, last] = match ties {
        Ties::Min => [2, 0],
        Ties::Max => [0, 2],
        _ => [1, 1],
    };
    let mut end = order.len() as u32;
    for ((&key, &start), place) in places.rev() {
        ranks[key as usize] = f64::from(first * (start + 1) + last * end) / 2.0;
        end = select_unpredictable(start == place, place, end);
    }
    order.len()
}
