//! The sorting workloads.

use crate::source::Source;
use crate::{Stream, Variation};

/// A distribution of instances to sort.
///
/// One random permutation deals each slot a role r in `0..n`. N is a standard normal. Each slot has
/// a in `0..1` and b, c in `-1..1`; each group has u in `-1..1` for each instance; and
/// q = a + (b·u + c·u²)/4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyWorkload {
    /// (r + U\[0, 0.9\])/n: always the same order.
    Fixed,
    /// (r + N)/n.
    Jitter1,
    /// (r + 4N)/n.
    Jitter4,
    /// q, in one group.
    Groups1,
    /// q, in 8 groups.
    Groups8,
    /// u + q/10⁴, in 8 groups.
    Clustered,
    /// Starts at r/n and moves N/2n each instance.
    Drift,
    /// round(4a + 2N)/16.
    Ties,
    /// U\[0, 1\].
    Uniform,
    /// As `Jitter1`, but each key is U\[-20, 20\] in 1% of the instances.
    Outliers,
    /// exp(20(r + N)/n − 17): a steady order over nine decades.
    Skewed,
    /// A Cauchy variable over 1000.
    Cauchy,
    /// As `Drift`, but every 50 instances the keys change places.
    Jumps,
    /// q + N/1000, in 8 groups.
    Noisy8,
    /// q + N/100, in 8 groups.
    Noisier8,
    /// (r + 0.3N)/n, where the roles are one of 8 fixed deals, drawn anew for each instance.
    Mixture8,
}

impl KeyWorkload {
    /// The workloads that are meant to upset a prediction.
    pub const HARD: &[Self] = &[Self::Outliers, Self::Skewed, Self::Cauchy, Self::Jumps];

    /// Those with groups or modes as instruments give them.
    pub const MEASURED: &[Self] = &[Self::Noisy8, Self::Noisier8, Self::Mixture8];

    /// The others.
    pub const ALL: &[Self] = &[
        Self::Fixed,
        Self::Jitter1,
        Self::Jitter4,
        Self::Groups1,
        Self::Groups8,
        Self::Clustered,
        Self::Drift,
        Self::Ties,
        Self::Uniform,
    ];

    /// The workload's name in the tables.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The `i32` key for a value.
    pub fn integer(value: &f64) -> i32 {
        (value * 1e8) as i32
    }

    /// `training` instances of `n` keys, and `unseen` more.
    pub fn generate(self, n: usize, training: usize, unseen: usize, seed: u64) -> Stream<f64> {
        self.vary(Variation::default(), n, training, unseen, seed)
    }

    /// As [`generate`](Self::generate), with other groups.
    pub fn vary(
        self,
        variation: Variation,
        n: usize,
        training: usize,
        unseen: usize,
        seed: u64,
    ) -> Stream<f64> {
        let mut source = Source::new(seed);
        let roles = source.permutation(n);
        let shapes: Vec<_> =
            (0..n).map(|_| [source.unit(), source.signed(), source.signed()]).collect();
        let mut places: Vec<f64> = roles.iter().map(|&role| role as f64).collect();
        let groups = if self == Self::Groups1 { 1 } else { variation.groups };
        let modes = if self == Self::Mixture8 { groups } else { 0 };
        let modes: Vec<_> = (0..modes).map(|_| source.permutation(n)).collect();
        let mut items = Vec::with_capacity(n * (training + unseen));
        for instance in 0..training + unseen {
            if self == Self::Jumps && instance % 50 == 49 {
                places = source.permutation(n).into_iter().map(|slot| places[slot]).collect();
            }
            if self == Self::Mixture8 {
                places = modes[variation.draw_mode(&mut source)]
                    .iter()
                    .map(|&role| role as f64)
                    .collect();
            }
            let hidden: Vec<_> = (0..variation.groups).map(|_| source.signed()).collect();
            for ((role, [a, b, c]), place) in roles.iter().zip(&shapes).zip(&mut places) {
                let u = hidden[role % groups];
                let q = a + (b * u + c * u * u) / 4.0;
                items.push(match self {
                    Self::Fixed => (*place + 0.9 * source.unit()) / n as f64,
                    Self::Outliers if source.unit() < 0.01 => 20.0 * source.signed(),
                    Self::Skewed => (20.0 * (*place + source.normal()) / n as f64 - 17.0).exp(),
                    Self::Cauchy => source.normal() / source.normal() / 1000.0,
                    Self::Jitter1 | Self::Outliers => (*place + source.normal()) / n as f64,
                    Self::Jitter4 => (*place + 4.0 * source.normal()) / n as f64,
                    Self::Groups1 | Self::Groups8 => q,
                    Self::Noisy8 => q + source.normal() / 1000.0,
                    Self::Noisier8 => q + source.normal() / 100.0,
                    Self::Mixture8 => (*place + 0.3 * source.normal()) / n as f64,
                    Self::Clustered => u + q / 1e4,
                    Self::Drift | Self::Jumps => {
                        std::mem::replace(place, *place + source.normal() / 2.0) / n as f64
                    }
                    Self::Ties => (4.0 * a + 2.0 * source.normal()).round() / 16.0,
                    Self::Uniform => source.unit(),
                });
            }
        }
        Stream { name: self.name(), n, training, items }
    }
}
