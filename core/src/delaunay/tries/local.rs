//! Step 5: from a split tree to the Delaunay triangulation, after Buchin and Mulzer.
//!
//! A random half of the points is sampled so that it meets every component of the nearest-neighbour
//! graph. Once that half is triangulated, in the same way, each other point can be inserted from
//! its nearest neighbour.

use super::meter::Meter;
use super::neighbours::{Boxes, TreeLeaf};
use crate::arena::{Arena, Id};
use crate::compare::{Coordinate, Predicates};
use crate::delaunay::builder::{Absent, Builder, GaveUp, Stack};
use crate::delaunay::layout::Layout;
use crate::delaunay::topology::Vertex;
use crate::random::Random;
use crate::storage::{self, Carver};

/// Some of a group's points, with their split tree.
pub(super) struct Subset<'a, T> {
    /// The group's points and their ranks along each axis, by member.
    pub(super) points: &'a [[T; 2]],
    pub(super) ranks: [&'a [u32]; 2],
    /// The member at each leaf of the group's tree.
    pub(super) members: &'a [u32],
    /// The leaves that are meant, ascending, and the depth at which each parts from the one before.
    pub(super) leaves: &'a [u32],
    pub(super) gaps: &'a [u32],
}

/// The triangulation of a [`Subset`], whose vertices count its leaves.
pub(super) struct LocalMesh<'a, T, P> {
    pub(super) builder: Builder<'a, 'a, T, P>,
    /// Whether the points span a triangle. If not, the builder holds nothing.
    pub(super) has_faces: bool,
    /// The order in which the points went in.
    pub(super) insertions: &'a [Absent],
    pub(super) spare: &'a mut [Vertex],
}

pub(super) const fn words(points: usize) -> usize {
    let own = storage::words::<[f64; 2]>(points)
        + 2 * storage::words::<Absent>(points)
        + 3 * storage::words::<Vertex>(points);
    own + Boxes::<f64>::words(points) + Layout { n: points, has_template: false }.words()
}

pub(super) fn triangulate<'a, 'm, T: Coordinate, P: Predicates>(
    subset: Subset<'_, T>,
    meter: &'a mut Meter<'m, P>,
    random: &mut Random,
    storage: &'a mut [u64],
) -> Result<LocalMesh<'a, T, Meter<'m, P>>, GaveUp> {
    let (len, mut carver) = (subset.leaves.len(), Carver::new(storage));
    let member = |vertex: Vertex| subset.members[subset.leaves[vertex.index()] as usize] as usize;
    let (points, mut sample): (&mut [[T; 2]], &mut [TreeLeaf]) =
        (carver.take(len), carver.take(len));
    for (at, (point, leaf)) in points.iter_mut().zip(&mut *sample).enumerate() {
        (*point, *leaf) = (
            subset.points[member(Vertex::new(at))],
            TreeLeaf { vertex: Vertex::new(at), gap: subset.gaps[at] },
        );
    }
    let (insertions, spare): (&mut [Absent], &mut [Vertex]) = (carver.take(len), carver.take(len));
    let (mut nearest, mut fates) = (Arena::over(carver.take(len)), Arena::over(carver.take(len)));
    let mut boxes = Boxes::carve(&mut carver, points);
    while sample.len() > 3 {
        boxes.build(sample, |axis, vertex| subset.ranks[axis][member(vertex)]);
        boxes.nearest_neighbours(meter, &mut nearest)?;
        let kept = draw(sample, &nearest, random, &mut fates);
        order_the_rest(sample, &nearest, &mut fates, spare, &mut insertions[kept..sample.len()]);
        sample = thin(sample, |vertex| fates[vertex] == KEPT);
    }
    for (insertion, leaf) in insertions.iter_mut().zip(&*sample) {
        *insertion = Absent { vertex: leaf.vertex, near: leaf.vertex };
    }

    let (mut builder, _) = Layout { n: len, has_template: false }.carve(carver.rest(), meter);
    builder.points = Arena::over(points);
    builder.allow(builder.predicates.left());
    let has_faces = len >= 3 && builder.seed(insertions.iter().map(|point| point.vertex)).is_some();
    if has_faces {
        builder.insert_all(insertions.iter().copied(), 0)?;
    }
    Ok(LocalMesh { builder, has_faces, insertions, spare })
}

// What becomes of a point of the present sample.
pub(super) const KEPT: u32 = 0;
const DROPPED: u32 = 1;
const ORDERED: u32 = 2;

/// Keeps each point with probability ½. Every component of the graph has two points that are each
/// other's nearest, and exactly one of those is kept. Returns how many are.
pub(super) fn draw(
    sample: &[TreeLeaf],
    nearest: &Arena<Vertex, &mut [Vertex]>,
    random: &mut Random,
    fates: &mut Arena<Vertex, &mut [u32]>,
) -> usize {
    for &TreeLeaf { vertex, .. } in sample {
        let other = nearest[vertex];
        let is_second = other < vertex && nearest[other] == vertex;
        fates[vertex] = if is_second {
            KEPT + DROPPED - fates[other]
        } else {
            [KEPT, DROPPED][random.below(2)]
        };
    }
    sample.iter().filter(|leaf| fates[leaf.vertex] == KEPT).count()
}

/// Lists the dropped points, each after its nearest neighbour.
fn order_the_rest(
    sample: &[TreeLeaf],
    nearest: &Arena<Vertex, &mut [Vertex]>,
    fates: &mut Arena<Vertex, &mut [u32]>,
    spare: &mut [Vertex],
    insertions: &mut [Absent],
) {
    let (mut chain, mut insertions) = (Stack::over(spare), Stack::over(insertions));
    for &TreeLeaf { mut vertex, .. } in sample {
        while fates[vertex] == DROPPED {
            fates[vertex] = ORDERED;
            chain.push(vertex);
            vertex = nearest[vertex];
        }
        while let Some(vertex) = chain.pop() {
            insertions.push(Absent { vertex, near: nearest[vertex] });
        }
    }
}

/// The split tree of the leaves that are kept. Two of them part at the least depth between them.
pub(super) fn thin(sample: &mut [TreeLeaf], is_kept: impl Fn(Vertex) -> bool) -> &mut [TreeLeaf] {
    let (mut len, mut gap) = (0, u32::MAX);
    for at in 0..sample.len() {
        gap = gap.min(sample[at].gap);
        if is_kept(sample[at].vertex) {
            sample[len] = TreeLeaf { vertex: sample[at].vertex, gap };
            (len, gap) = (len + 1, u32::MAX);
        }
    }
    &mut sample[..len]
}
