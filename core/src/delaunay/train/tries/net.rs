//! The net V: sample points so placed that no circle of Del(V) holds many of the others.
//!
//! Three circles of Del(V) cover any disk that holds no point of V, so that makes it a net for disks.

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::arena::{Arena, Id};
use crate::compare::{Coordinate, Exact, Predicates};
use crate::delaunay::builder::Stack;
use crate::delaunay::hilbert;
use crate::delaunay::layout::Layout;
use crate::delaunay::topology::{Face, Vertex};
use crate::kernel::{Engine, PADDING};
use crate::model::most_net_points;
use crate::random::Random;
use crate::samples::Samples;
use crate::{Error, MAX_ITEMS, heap};

/// The paper's λ: the positions that are drawn for each point.
const DRAWS: usize = 64;

/// A circle may hold this many points of an instance, on average.
const LOAD: usize = 1;

const ROUNDS: usize = 8;

/// Starts with every so-many-th drawn point along a curve, and adds one to each overloaded circle
/// until there is none, or the net has `most` points.
pub(super) fn choose<T: Coordinate, A: Allocator + Clone>(
    samples: Samples<'_, [T; 2]>,
    most: usize,
    random: &mut Random,
    alloc: A,
) -> Result<Vec<[T; 2], A>, Error> {
    // A vertex's number has to fit beside those of the instance's points.
    let most = most.min(most_net_points(samples.n())).min(MAX_ITEMS - samples.n());
    if most < 3 {
        return Ok(Vec::new_in(alloc));
    }
    let each = DRAWS.min(samples.count()).min(MAX_ITEMS / 2 / samples.n()).max(1);
    let drawn = (0..samples.n() * each)
        .map(|at| samples.get(samples.draw(at % each, each, random))[at / each]);
    let drawn = heap::collect(drawn, alloc.clone())?;
    let mut curve = heap::collect((0..drawn.len() + PADDING).map(|at| at as i64), alloc.clone())?;
    hilbert::sort(Engine::best(), &mut Exact, &drawn, &mut curve, drawn.len());
    let along = |place: usize| drawn[hilbert::vertex(curve[place]).index()];

    let mut net = Vec::new_in(alloc.clone());
    heap::reserve(&mut net, most)?;
    let first = most.div_ceil(4).min(drawn.len()) as u64;
    net.extend(
        (0..first).map(|at| along(((2 * at + 1) * drawn.len() as u64 / (2 * first)) as usize)),
    );
    if spanning(&net).is_none() {
        net.truncate(most - 3);
        net.extend(spanning(&drawn).into_iter().flatten());
    }

    let mut storage =
        heap::filled(0, Layout { n: most, has_template: false }.words(), alloc.clone())?;
    let mut circles = Arena::over(heap::filled(Circle::default(), 2 * most, alloc.clone())?);
    let mut tested = heap::filled(Vertex::NONE, 2 * most, alloc.clone())?;
    let (mut found, mut added) =
        (heap::filled(Face::NONE, 2 * most, alloc.clone())?, Vec::new_in(alloc));
    for _ in 0..ROUNDS {
        let mut exact = Exact;
        let (mut builder, extras) =
            Layout { n: net.len(), has_template: false }.carve(&mut storage, &mut exact);
        builder.points = Arena::over(&net);
        if builder.classic((0..net.len()).map(Vertex::new), Engine::best(), random, extras.scratch)
            == 0
        {
            return Ok(Vec::new_in(added.allocator().clone()));
        }
        let (mut tested, mut found) = (Arena::over(&mut tested[..]), Stack::over(&mut found));
        let (faces, mut home) = (builder.mesh.face_count(), Face::new(0));
        let mut search = |place: usize, start, found: &mut Stack<'_, Face>, serial| {
            let home = builder.face_of(along(place), start);
            found.len = 0;
            builder.conflicts(along(place), Vertex::new(serial), home, &mut tested, found);
            home
        };
        for place in 0..drawn.len() {
            home = search(place, home, &mut found, place);
            for &face in &*found.items() {
                let circle = &mut circles[face];
                circle.load += 1;
                circle.pick = if random.below(circle.load) == 0 { place } else { circle.pick };
            }
        }
        for face in (0..faces).map(Face::new) {
            let Circle { load, pick } = circles[face];
            if load > LOAD * each && net.len() + added.len() < most {
                heap::push(&mut added, along(pick))?;
                // The new point does away with these circles too.
                search(pick, face, &mut found, drawn.len() + face.index());
                found.items().iter().for_each(|&face| circles[face].load = 0);
            }
        }
        if added.is_empty() {
            break;
        }
        net.extend(added.drain(..));
        circles.items_mut().fill(Circle::default());
        tested.items_mut().fill(Vertex::NONE);
    }
    Ok(net)
}

/// The drawn points in a face's circle, and the place on the curve of a random one.
#[derive(Clone, Copy, Default)]
struct Circle {
    load: usize,
    pick: usize,
}

/// Three of the points that are not collinear.
fn spanning<T: Coordinate>(points: &[[T; 2]]) -> Option<[[T; 2]; 3]> {
    let a = *points.first()?;
    let b = *points.iter().find(|&&b| b != a)?;
    Some([a, b, *points.iter().find(|&&c| Exact.orientation(a, b, c).is_ne())?])
}
