//! Voronoi cells, clipped to a box.

use selfimp_core::compare::magnify;

use crate::Mesh;
use crate::compare::Coordinate;

/// A box with sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least x and y.
    pub min: [f64; 2],
    /// The greatest x and y.
    pub max: [f64; 2],
}

/// The Voronoi diagram of a mesh's points, within a box.
///
/// Which cells touch is exact, as the mesh is. Their corners are rounded, at the scale of the box.
///
/// ```
/// use selfimp::{Bounds, Options, Triangulator, Voronoi};
///
/// let points = [[1.0, 1.0], [3.0, 1.0]];
/// let mut triangulator = Triangulator::<f64>::train(&points, 2, &Options::default())?;
/// let mesh = triangulator.triangulate(&points)?;
/// let mut voronoi = Voronoi::new(mesh, &points, Bounds { min: [0.0, 0.0], max: [4.0, 2.0] });
/// assert_eq!(voronoi.cell(0), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]]);
/// # Ok::<(), selfimp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Voronoi<'a, T> {
    mesh: Mesh<'a>,
    points: &'a [[T; 2]],
    bounds: Bounds,
    cell: Vec<[f64; 2]>,
    spare: Vec<[f64; 2]>,
}

impl<'a, T: Coordinate> Voronoi<'a, T> {
    /// `points` are those that `mesh` was made from. They may lie outside the box.
    pub fn new(mesh: Mesh<'a>, points: &'a [[T; 2]], bounds: Bounds) -> Self {
        Self { mesh, points, bounds, cell: Vec::new(), spare: Vec::new() }
    }

    /// The corners of the part of the box that is nearest to `point`, counter-clockwise. There are
    /// none if the mesh lacks the point, if its cell misses the box, or if the box is empty or not
    /// finite.
    ///
    /// It takes time quadratic in the point's neighbours, of which there are six on average.
    pub fn cell(&mut self, point: u32) -> &[[f64; 2]] {
        let Bounds { min, max } = self.bounds;
        let position = |point: u32| Some(self.points.get(point as usize)?.map(T::to_f64));
        let is_box = (0..2).all(|axis| {
            min[axis] < max[axis] && f64::is_finite(min[axis]) && f64::is_finite(max[axis])
        });
        let Some(site) = position(point).filter(|_| is_box && self.mesh.contains(point)) else {
            return &[];
        };
        self.cell.clear();
        self.cell.extend([min, [max[0], min[1]], max, [min[0], max[1]]]);
        for other in self.mesh.neighbours(point).filter_map(position) {
            clip(&self.cell, site, other, &mut self.spare);
            std::mem::swap(&mut self.cell, &mut self.spare);
        }
        if self.cell.len() < 3 { &[] } else { &self.cell }
    }
}

/// Sutherland and Hodgman's step: keeps the part of a polygon that is no nearer to `other` than to
/// `site`. Values are scaled down before they are added, so that nothing overflows.
fn clip(polygon: &[[f64; 2]], site: [f64; 2], other: [f64; 2], kept: &mut Vec<[f64; 2]>) {
    let mut across = [0, 1].map(|axis| other[axis] - site[axis]);
    if across.iter().any(|side| side.is_infinite()) {
        across = [0, 1].map(|axis| other[axis] / 2.0 - site[axis] / 2.0);
    } else if across.iter().all(|side| side.abs() < 1e-290) {
        // The processor may take subnormal values for zero. A large coordinate is the same in both.
        across = [0, 1].map(|axis| magnify(other[axis]) - magnify(site[axis]));
        across = across.map(|side| if side.is_nan() { 0.0 } else { side });
    }
    let normal = across.map(|side| side / across[0].abs().max(across[1].abs()));
    let middle = [0, 1].map(|axis| site[axis].midpoint(other[axis]) / 8.0);
    let excess = |corner: [f64; 2]| {
        (corner[0] / 8.0 - middle[0]) * normal[0] + (corner[1] / 8.0 - middle[1]) * normal[1]
    };
    kept.clear();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (before, after) = (excess(from), excess(to));
        if before <= 0.0 {
            kept.push(from);
        }
        if before.min(after) < 0.0 && before.max(after) > 0.0 {
            let share = before / (before - after);
            kept.push([0, 1].map(|axis| {
                let (from, to) = (from[axis], to[axis]);
                (from * (1.0 - share) + to * share).max(from.min(to)).min(from.max(to))
            }));
        }
    }
    kept.dedup();
}
