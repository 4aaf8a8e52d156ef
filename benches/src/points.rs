//! The triangulation workloads.

use crate::Stream;
use crate::source::Source;

/// A distribution of instances to triangulate.
///
/// One random permutation deals each slot a site, in the middle 70% of its own cell of a √n × √n
/// grid on the unit square. s = 1/√n, and N is a standard normal. Each group has u in `(-1..1)²` for
/// each instance, and P(u) is a point's own pair of quadratics, with coefficients in `-1..1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointWorkload {
    /// site + 0.001·s·N.
    Still,
    /// site + 0.02·s·N.
    Jitter2,
    /// site + 0.1·s·N.
    Jitter10,
    /// site + 0.5·s·N.
    Jitter50,
    /// site + s·N for 5% of the points; the rest are constant.
    Movers,
    /// site + s·(u/2 + P(u)/20), in 8 vertical strips.
    Groups8,
    /// u + (site + s·P(u)/20)/1000, in 8 groups.
    Clustered,
    /// Starts at the site and moves 0.02·s·N each instance.
    Drift,
    /// U\[0, 1\]².
    Uniform,
}

struct Slot {
    site: [f64; 2],
    strip: usize,
    group: usize,
    is_mover: bool,
    quadratics: [[f64; 6]; 2],
}

impl PointWorkload {
    /// Every workload.
    pub const ALL: &[Self] = &[
        Self::Still,
        Self::Jitter2,
        Self::Jitter10,
        Self::Jitter50,
        Self::Movers,
        Self::Groups8,
        Self::Clustered,
        Self::Drift,
        Self::Uniform,
    ];

    /// The workload's name in the tables.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// `training` instances of `n` points, and `unseen` more.
    pub fn generate(self, n: usize, training: usize, unseen: usize, seed: u64) -> Stream<[f64; 2]> {
        let mut source = Source::new(seed);
        let side = (n as f64).sqrt().ceil() as usize;
        let s = 1.0 / side as f64;
        let roles = source.permutation(n).into_iter().zip(source.permutation(n));
        let mut slots: Vec<Slot> = roles
            .map(|(cell, lot)| Slot {
                site: [cell % side, cell / side]
                    .map(|at| (at as f64 + 0.15 + 0.7 * source.unit()) * s),
                strip: cell % side * 8 / side,
                group: lot % 8,
                is_mover: lot < n.div_ceil(20),
                quadratics: [[(); 6]; 2].map(|axis| axis.map(|()| source.signed())),
            })
            .collect();
        let mut items = Vec::with_capacity(n * (training + unseen));
        for _ in 0..training + unseen {
            let hidden = [[(); 2]; 8].map(|u| u.map(|()| source.signed()));
            for slot in &mut slots {
                items.push([0, 1].map(|axis| self.coordinate(slot, axis, s, &hidden, &mut source)));
            }
        }
        Stream { name: self.name(), n, training, items }
    }

    fn coordinate(
        self,
        slot: &mut Slot,
        axis: usize,
        s: f64,
        hidden: &[[f64; 2]; 8],
        source: &mut Source,
    ) -> f64 {
        let site = slot.site[axis];
        let u @ [x, y] = hidden[if self == Self::Groups8 { slot.strip } else { slot.group }];
        let terms = [1.0, x, y, x * x, x * y, y * y].into_iter().zip(slot.quadratics[axis]);
        let quadratic: f64 = terms.map(|(monomial, coefficient)| monomial * coefficient).sum();
        match self {
            Self::Still => site + 0.001 * s * source.normal(),
            Self::Jitter2 => site + 0.02 * s * source.normal(),
            Self::Jitter10 => site + 0.1 * s * source.normal(),
            Self::Jitter50 => site + 0.5 * s * source.normal(),
            Self::Movers if slot.is_mover => site + s * source.normal(),
            Self::Movers => site,
            Self::Groups8 => site + s * (u[axis] / 2.0 + quadratic / 20.0),
            Self::Clustered => u[axis] + (site + s * quadratic / 20.0) / 1000.0,
            Self::Drift => {
                std::mem::replace(&mut slot.site[axis], site + 0.02 * s * source.normal())
            }
            Self::Uniform => source.unit(),
        }
    }
}
