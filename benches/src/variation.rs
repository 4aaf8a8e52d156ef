//! Other numbers, weights and sizes of groups than the workloads have by default.

use crate::source::Source;

/// How the workloads with groups or modes vary.
#[derive(Clone, Copy, Debug)]
pub struct Variation {
    /// The groups, or the modes of a mixture. The workloads' names have it as 8.
    pub groups: usize,
    /// Each mode of a mixture is this many times as likely as the one before.
    pub odds: f64,
    /// A body grows or shrinks by up to this factor.
    pub scale: f64,
}

impl Default for Variation {
    fn default() -> Self {
        Self { groups: 8, odds: 1.0, scale: 1.0 }
    }
}

impl Variation {
    pub(crate) fn draw_mode(self, source: &mut Source) -> usize {
        let weights = (0..self.groups).map(|mode| self.odds.powi(mode as i32));
        let mut rest = source.unit() * weights.clone().sum::<f64>();
        let is_drawn = |weight: f64| {
            rest -= weight;
            rest < 0.0
        };
        { weights }.position(is_drawn).unwrap_or(0)
    }
}
