//! Reads a cell's rings, and the parts of a Voronoi edge, off a finished sheet.

use super::graph::Graph;
use super::parts::{Node, Sheet, StopId, dot, minus};
use crate::compare::lines::Point;
use crate::delaunay::topology::{HalfEdge, Vertex};
use crate::memory::arena::Id;

/// Lists each cell's rings. One starts where the boundary enters the cell, or at the first corner
/// of a ring of the region that never leaves it.
pub(super) fn list_rings(graph: &Graph<'_>, sheet: &mut Sheet<'_>, scratch: &mut [u32]) {
    sheet.rings.items_mut().fill(StopId::NONE);
    let (is_traced, mut is_crossed, mut head) = (scratch, false, StopId::NONE);
    is_traced[sheet.faces..][..sheet.stops.len].fill(0);
    for id in sheet.stop_ids().rev() {
        let stop = *sheet.stop(id);
        if stop.next <= id {
            (is_crossed, head) = (false, stop.next);
        }
        is_crossed |= stop.is_crossing();
        if !stop.is_crossing() && (id != head || is_crossed) {
            continue;
        }
        // Most cells are entered once. Only at a further entry is the last ring followed, to see
        // whether it takes that one in.
        let last = sheet.rings[stop.cell];
        if last != StopId::NONE && is_traced[sheet.node(last).index()] == 0 {
            follow(graph, sheet, last, |node| {
                let own = node.index().checked_sub(sheet.faces).map(StopId::new);
                if own.is_some_and(|own| sheet.stop(own).cell == stop.cell) {
                    is_traced[node.index()] = 1;
                }
            });
        }
        if is_traced[sheet.node(id).index()] == 0 {
            (sheet.rings[stop.cell], sheet.stop_mut(id).sibling) = (id, last);
        }
    }
}

/// Visits the nodes of the ring that starts at `head`, which has its cell on the left.
#[inline(always)]
fn follow(graph: &Graph<'_>, sheet: &Sheet<'_>, head: StopId, mut visit: impl FnMut(Node)) {
    // The bounds on both loops matter only if the points are not the mesh's.
    let (mut at, mut centres) = (head, 0..sheet.faces);
    for _ in 0..sheet.stops.len {
        visit(sheet.node(at));
        at = sheet.stop(at).next;
        let exit = sheet.stop(at);
        if exit.is_crossing() {
            visit(sheet.node(at));
            let mut half = exit.half;
            at = exit.along(half);
            while at == StopId::NONE {
                let face = graph.links[half].face;
                if !sheet.is_inside(face) || centres.next().is_none() {
                    return;
                }
                visit(Node(face.0));
                half = graph.after(half);
                at = sheet.first[half];
            }
        }
        if at == head {
            return;
        }
    }
}

/// Where the corners of a ring are to be found.
#[derive(Clone, Copy)]
pub(super) enum Start {
    Stop(StopId),
    /// The cell's own outline is inside the region.
    Spoke(HalfEdge),
}

#[inline(always)]
pub(super) fn starts<'a>(
    graph: &Graph<'_>,
    sheet: &'a Sheet<'a>,
    cell: Vertex,
) -> impl Iterator<Item = Start> + use<'a> {
    let some = |stop: StopId| (stop != StopId::NONE).then_some(stop);
    let first = sheet.rings.get(cell).copied().and_then(some);
    let stops = core::iter::successors(first, move |&stop| some(sheet.stop(stop).sibling));
    let is_whole = |&spoke: &HalfEdge| {
        cell.index() < graph.points.items().len()
            && sheet.is_inside(graph.links[spoke].face)
            && !stops.clone().any(|stop| sheet.stop(stop).is_crossing())
    };
    graph.spoke(cell).filter(is_whole).map(Start::Spoke).into_iter().chain(stops.map(Start::Stop))
}

/// Visits a ring's corners in turn. Some may be in one place.
#[inline(always)]
pub(super) fn corners(
    graph: &Graph<'_>,
    sheet: &Sheet<'_>,
    start: Start,
    mut visit: impl FnMut(Point),
) {
    match start {
        Start::Stop(head) => follow(graph, sheet, head, |node| visit(sheet.nodes[node])),
        Start::Spoke(first) => {
            let mut half = first;
            loop {
                visit(sheet.centre(graph.links[half].face));
                half = graph.after(half);
                if half == first {
                    return;
                }
            }
        }
    }
}

/// The length of a Voronoi edge within the region. It is the same for both halves.
#[inline(always)]
pub(super) fn length(graph: &Graph<'_>, sheet: &Sheet<'_>, half: HalfEdge) -> f64 {
    let is_rising = graph.links[half].origin < graph.target(half);
    let half = core::hint::select_unpredictable(is_rising, half, half.twin());
    let (mut from, mut at) = (sheet.centre(graph.links[half.twin()].face), sheet.first[half]);
    let mut sum = 0.0;
    while at != StopId::NONE {
        let (stop, place) = (sheet.stop(at), sheet.nodes[sheet.node(at)]);
        if stop.half != half {
            sum += distance(from, place);
        }
        (from, at) = (place, stop.along(half));
    }
    sum + distance(from, sheet.centre(graph.links[half].face))
}

/// Zero if either is outside the region.
#[inline(always)]
fn distance(a: Point, b: Point) -> f64 {
    let step = minus(a, b);
    match dot(step, step) {
        square @ 1e-290..1e290 => libm::sqrt(square),
        _ => libm::hypot(step[0], step[1]).max(0.0),
    }
}
