//! The halving split tree: each node cuts the longer side of its points' bounding box in the middle.

use crate::compare::{Coordinate, Predicates};
use crate::order::gallop::search_around;
use crate::tree::{Cut, SplitNode};

/// Below this depth, which only exponentially spaced floats reach, nodes are cut by count. That
/// bounds the work of parting them.
const DEEPEST: u32 = 128;

/// Whether `a` precedes `b` along an axis. Ties go by index.
#[inline(always)]
pub(in crate::delaunay) fn precedes<T: Coordinate>(
    predicates: &mut impl Predicates,
    points: &[[T; 2]],
    axis: usize,
    [a, b]: [u32; 2],
) -> bool {
    predicates
        .coordinate(points[a as usize][axis], points[b as usize][axis])
        .then(a.cmp(&b))
        .is_lt()
}

/// Whether the box with these least and greatest points in x and in y is at least as wide as high.
pub(super) fn is_wide<T: Coordinate>(
    predicates: &mut impl Predicates,
    points: &[[T; 2]],
    [left, right, bottom, top]: [u32; 4],
) -> bool {
    let side = |axis: usize, low: u32, high: u32| {
        T::span(points[low as usize][axis], points[high as usize][axis])
    };
    predicates.tally();
    side(0, left, right) >= side(1, bottom, top)
}

/// Whether `point` lies at or past the middle between `low` and `high`.
pub(super) fn is_upper<T: Coordinate>(
    predicates: &mut impl Predicates,
    points: &[[T; 2]],
    axis: usize,
    trio: [u32; 3],
) -> bool {
    let [low, point, high] = trio.map(|point| points[point as usize][axis]);
    predicates.tally();
    T::span(low, point) >= T::span(point, high)
}

pub(in crate::delaunay) fn extremes(node: SplitNode<'_>) -> [u32; 4] {
    let ([by_x, by_y], last) = (node.sorted, node.sorted[0].len() - 1);
    [by_x[0], by_x[last], by_y[0], by_y[last]]
}

/// A node's cut, in three tests if it is `guess`.
pub(in crate::delaunay) fn cut<T: Coordinate>(
    predicates: &mut impl Predicates,
    points: &[[T; 2]],
    node: SplitNode<'_>,
    guess: Option<Cut>,
) -> Cut {
    let axis = usize::from(!is_wide(predicates, points, extremes(node)));
    let (sorted, len) = (node.sorted[axis], node.sorted[axis].len());
    if node.depth >= DEEPEST {
        return Cut { axis, lower: len / 2 };
    }
    let guess = guess
        .filter(|guess| guess.axis == axis && (1..len).contains(&guess.lower))
        .map_or(len / 2, |guess| guess.lower);
    let upper = |rank: usize| {
        is_upper(predicates, points, axis, [sorted[0], sorted[rank], sorted[len - 1]])
    };
    Cut { axis, lower: search_around(1, len - 1, guess, upper) }
}
