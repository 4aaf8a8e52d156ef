//! Steps 6 and 8: merging triangulations.
//!
//! The paper stitches Voronoi diagrams, whose vertices would have to be constructed, and so
//! rounded. Here one of two meshes is peeled, and the other takes its points in reverse, each
//! from the neighbour that it had there. That needs only exact predicates.

use super::local::LocalMesh;
use crate::base::random::Random;
use crate::compare::Coordinate;
use crate::delaunay::builder::{Absent, Builder};
use crate::delaunay::layout::Extras;
use crate::delaunay::repair::Doubts;
use crate::delaunay::slots::VertexMap;
use crate::delaunay::template::TemplateSize;
use crate::delaunay::topology::{HalfEdge, Vertex};
use crate::delaunay::work::GaveUp;
use crate::instrument::stats::Outcome;
use crate::memory::arena::Id;
use crate::memory::stack::Stack;
use crate::model::Tries;

/// Step 6, for each local mesh: tells `record` its points, the last to be merged first. One that
/// has no neighbour to start from names itself.
pub(super) fn take_apart<T: Coordinate>(
    local: &mut LocalMesh<'_, T>,
    random: &mut Random,
    mut record: impl FnMut(Absent),
) -> Result<(), GaveUp> {
    if !local.has_faces {
        local.insertions.iter().rev().copied().for_each(record);
        return Ok(());
    }
    local.builder.absent.items().iter().copied().for_each(&mut record);
    local.builder.peel(local.spare, random, record)
}

/// Step 6: merges the queued points into the net, and leaves the duplicates in `queue`.
///
/// `owners` gets the point of the instance that each vertex stands for, or none for the net's own.
/// A point that equals one of the net takes that vertex over.
pub(super) fn into_net<T: Coordinate>(
    net: &mut Builder<'_, '_, T>,
    queue: &mut Stack<'_, Absent>,
    owners: &mut VertexMap<'_>,
) -> Result<(), GaveUp> {
    owners.items_mut().fill(Vertex::NONE);
    let mut last = net.spanning_triangle()[0];
    for at in queue.take_places() {
        let Absent { vertex, near } = queue.slots[at];
        last = net.insert(vertex, if net.mesh.contains(near) { near } else { last });
        match &mut owners[last] {
            owner if *owner == Vertex::NONE => *owner = vertex,
            owner => queue.push(Absent { vertex, near: *owner }),
        }
        net.work.check()?;
    }
    Ok(())
}

/// The points that are not constant, after step 7.
pub(super) struct Moving<'a> {
    /// The duplicates, and then the others in the order in which they were split off.
    pub(super) queue: Stack<'a, Absent>,
    pub(super) duplicates: usize,
    /// Whether the others are in the mesh, which they are unless they are collinear.
    pub(super) is_meshed: bool,
}

/// Step 8: merges the moving points' mesh with that of the constant ones. If one of those has
/// moved after all, theirs is repaired first.
pub(super) fn with_constants<T: Coordinate>(
    builder: &mut Builder<'_, '_, T>,
    Extras { template, scratch }: &mut Extras<'_>,
    tries: Tries<'_>,
    size: TemplateSize,
    Moving { mut queue, duplicates, is_meshed }: Moving<'_>,
    random: &mut Random,
) -> Result<Outcome, GaveUp> {
    let constants = tries.constant().map(Vertex);
    if size.is_empty() {
        if !is_meshed {
            builder
                .seed(queue.items().iter().map(|point| point.vertex).chain(constants.clone()))
                .ok_or(GaveUp)?;
        }
        constants.for_each(|vertex| builder.absent.push(Absent { vertex, near: vertex }));
        queue.items().iter().for_each(|&point| builder.absent.push(point));
        builder.insert_absent()?;
        return builder.settle_duplicates().map(|()| Outcome::Certified);
    }
    if is_meshed {
        queue.len = duplicates;
        let [mut order, ..] = scratch.vertex_maps(builder.points.items().len());
        builder.peel(order.items_mut(), random, |point| queue.push(point))?;
    }
    template.restore(size, &mut builder.mesh, &mut builder.absent);
    for &point in &*queue.items() {
        builder.mesh.spoke[point.vertex] = HalfEdge::NONE;
        builder.absent.push(point);
    }
    let mut places = constants.zip(tries.anchors());
    if places
        .any(|(vertex, anchor)| builder.work.sweep_order(builder.points[vertex], anchor).is_ne())
    {
        return builder.repair(Doubts::Everything, scratch).map(|_| Outcome::Repaired);
    }
    builder.insert_absent()?;
    builder.settle_duplicates().map(|()| Outcome::Certified)
}
