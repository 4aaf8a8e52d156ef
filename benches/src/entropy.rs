//! Distributions whose sorted order has an entropy that is known exactly.

use crate::Stream;
use crate::source::Source;

/// The keys are dealt at random into bands of one size, whose ranges do not overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bands {
    /// A band's keys are independent and uniform, so its k! orders are equally likely. Bands of 1
    /// have no entropy, and one band of n has log₂ n!.
    Independent,
    /// A band is a group: its keys are lines a + b·u in one uniform u. Two lines cross at most once,
    /// so each stretch between crossings has an order of its own, as likely as it is long.
    Lines,
}

/// Instances, and the entropy of their order.
#[derive(Clone, Debug)]
pub struct KnownEntropy {
    /// The instances.
    pub stream: Stream<f64>,
    /// In bits.
    pub entropy: f64,
}

impl Bands {
    /// `size` divides `n`.
    pub fn generate(
        self,
        n: usize,
        size: usize,
        training: usize,
        unseen: usize,
        seed: u64,
    ) -> KnownEntropy {
        let mut source = Source::new(seed);
        let roles = source.permutation(n);
        let lines: Vec<[f64; 2]> = (0..n).map(|_| [source.unit(), source.signed()]).collect();
        let mut items = Vec::with_capacity(n * (training + unseen));
        for _ in 0..training + unseen {
            let hidden: Vec<f64> = (0..n / size).map(|_| source.signed()).collect();
            items.extend(roles.iter().map(|&role| {
                let [a, b] = lines[role];
                4.0 * (role / size) as f64
                    + if self == Self::Lines { a + b * hidden[role / size] } else { source.unit() }
            }));
        }
        let entropy = match self {
            Self::Independent => {
                (n / size) as f64 * (1..=size).map(|factor| (factor as f64).log2()).sum::<f64>()
            }
            Self::Lines => lines.chunks(size).map(entropy_of_lines).sum(),
        };
        let name = format!("{self:?} {size}").to_lowercase();
        KnownEntropy { stream: Stream { name, n, training, items }, entropy }
    }
}

fn entropy_of_lines(lines: &[[f64; 2]]) -> f64 {
    let mut crossings = vec![-1.0, 1.0];
    for (at, [a, b]) in lines.iter().enumerate() {
        crossings
            .extend(lines[..at].iter().map(|[c, d]| (c - a) / (b - d)).filter(|u| u.abs() < 1.0));
    }
    crossings.sort_unstable_by(f64::total_cmp);
    let shares =
        crossings.windows(2).map(|pair| (pair[1] - pair[0]) / 2.0).filter(|&share| share > 0.0);
    shares.map(|share| -share * share.log2()).sum()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn the_entropy_is_that_of_the_orders_which_turn_up() {
        for (bands, n, size) in
            [(Bands::Independent, 6, 3), (Bands::Lines, 8, 8), (Bands::Lines, 8, 4)]
        {
            let KnownEntropy { stream, entropy } = bands.generate(n, size, 50_000, 0, 1);
            let mut counts = HashMap::new();
            for keys in stream.items.chunks(n) {
                let mut order: Vec<usize> = (0..n).collect();
                order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
                *counts.entry(order).or_insert(0.0) += 1.0 / 50_000f64;
            }
            let observed: f64 = counts.values().map(|share| -share * share.log2()).sum();
            assert!(
                (observed - entropy).abs() < 0.03,
                "{}: {observed} against {entropy}",
                stream.name
            );
        }
    }
}
