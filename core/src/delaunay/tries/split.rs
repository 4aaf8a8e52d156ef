//! Step 7: splits the instance's triangulation off Del(V ∪ I) in expected linear time, after
//! Chazelle, Devillers, Hurtado, Mora, Sacristán and Teillaud.
//!
//! Two random vertices race, each searching outwards for the nearest vertex of its own colour. The
//! winner is recorded with that neighbour and deleted. Some searches are long, but the shorter of
//! two is expected to be short. Replayed backwards, each point is inserted from its neighbour.

use super::meter::Meter;
use crate::arena::Id;
use crate::compare::{Coordinate, Predicates};
use crate::delaunay::builder::{Absent, Builder, GaveUp, Stack};
use crate::delaunay::topology::Vertex;
use crate::random::Random;
use crate::storage::{self, Carver};

/// For the owners too.
pub(super) const fn words(vertices: usize) -> usize {
    6 * storage::words::<u32>(vertices)
}

/// Takes `mesh` apart, and pushes the instance's points onto `queue` as they go. `owners` names
/// the point that each of its vertices stands for.
pub(super) fn split<T: Coordinate, P: Predicates>(
    mesh: &mut Builder<'_, '_, T, Meter<'_, P>>,
    owners: &[Vertex],
    random: &mut Random,
    mut carver: Carver<'_>,
    queue: &mut Stack<'_, Absent>,
) -> Result<(), GaveUp> {
    let (len, keystones) = (owners.len(), mesh.keystones());
    let is_input = |vertex: &Vertex| owners[vertex.index()] != Vertex::NONE;
    let mut pool = Stack::over(carver.take(len));
    let others = (0..len)
        .map(Vertex::new)
        .filter(|vertex| mesh.mesh.contains(*vertex) && !keystones.contains(vertex));
    others.for_each(|vertex| pool.push(vertex));
    let mut racers = [(); 2].map(|()| Search::new(&mut carver, len));

    // The last point of the instance has no neighbour to find.
    let spared = usize::from(!keystones.iter().any(is_input));
    let mut inputs = pool.items().iter().filter(|vertex| is_input(vertex)).count();
    while inputs > spared {
        let places = [(); 2].map(|()| random.below(pool.len));
        racers.iter_mut().zip(places).for_each(|(racer, place)| racer.start(pool.slots[place]));
        let finish = loop {
            let behind = usize::from(racers[1].work < racers[0].work);
            match racers[behind].advance(mesh) {
                Some(found) if is_input(&found) == is_input(&racers[behind].origin) => {
                    break Some((places[behind], found));
                }
                None if racers[1 - behind].work == usize::MAX => break None,
                _ => mesh.predicates.check()?,
            }
        };
        let Some((place, found)) = finish else { continue };
        let winner = pool.slots[place];
        pool.len -= 1;
        pool.slots[place] = pool.slots[pool.len];
        if is_input(&winner) {
            queue.push(Absent { vertex: owners[winner.index()], near: owners[found.index()] });
            inputs -= 1;
        }
        mesh.allow(mesh.predicates.left());
        mesh.remove(winner)?;
    }
    for vertex in pool.items().iter().copied().chain(keystones).filter(is_input) {
        queue.push(Absent { vertex: owners[vertex.index()], near: owners[vertex.index()] });
    }
    Ok(())
}

/// Inserts the points that [`split`] recorded, the last first. Returns false if they are collinear.
pub(super) fn replay<T: Coordinate, P: Predicates>(
    builder: &mut Builder<'_, '_, T, P>,
    points: &[Absent],
) -> Result<bool, GaveUp> {
    if builder.seed(points.iter().rev().map(|point| point.vertex)).is_none() {
        return Ok(false);
    }
    builder.insert_all(points.iter().rev().copied(), 0).map(|()| true)
}

/// Yields the vertices by their distance from one. In a Delaunay mesh the next is always a
/// neighbour of one that came before.
struct Search<'a> {
    origin: Vertex,
    /// The vertex whose neighbours are yet to join the heap.
    latest: Vertex,
    heap: Stack<'a, Vertex>,
    /// For each vertex, the last race in which this search met it.
    met: &'a mut [u32],
    race: u32,
    /// The edges followed in this race. It is the greatest value once no vertex is left.
    work: usize,
}

impl<'a> Search<'a> {
    fn new(carver: &mut Carver<'a>, vertices: usize) -> Self {
        let (heap, met) = (Stack::over(carver.take(vertices)), carver.take(vertices));
        met.fill(0);
        Self { origin: Vertex::NONE, latest: Vertex::NONE, heap, met, race: 0, work: 0 }
    }

    fn start(&mut self, origin: Vertex) {
        (self.origin, self.latest, self.heap.len, self.work) = (origin, origin, 0, 0);
        self.race += 1;
        self.met[origin.index()] = self.race;
    }

    fn advance<T: Coordinate, P: Predicates>(
        &mut self,
        builder: &mut Builder<'_, '_, T, P>,
    ) -> Option<Vertex> {
        let Builder { mesh, points, predicates, .. } = builder;
        let mut is_nearer = |a: Vertex, b: Vertex| {
            predicates.distance(points[self.origin], points[a], points[b]).is_lt()
        };
        // The latest vertex is still on top, unless it is the origin.
        if let Some(last) = self.heap.pop().filter(|_| self.heap.len > 0) {
            let (heap, mut hole) = (self.heap.items(), 0);
            while 2 * hole + 1 < heap.len() {
                let left = 2 * hole + 1;
                let child = left
                    + usize::from(left + 1 < heap.len() && is_nearer(heap[left + 1], heap[left]));
                if !is_nearer(heap[child], last) {
                    break;
                }
                (heap[hole], hole) = (heap[child], child);
            }
            heap[hole] = last;
        }
        for neighbour in mesh.spokes(self.latest).map(|spoke| mesh.target(spoke)) {
            self.work += 1;
            if self
                .met
                .get_mut(neighbour.index())
                .is_some_and(|met| core::mem::replace(met, self.race) != self.race)
            {
                self.heap.push(neighbour);
                let (heap, mut at) = (&mut *self.heap.slots, self.heap.len - 1);
                while at > 0 && is_nearer(neighbour, heap[(at - 1) / 2]) {
                    heap.swap(at, (at - 1) / 2);
                    at = (at - 1) / 2;
                }
            }
        }
        let nearest = self.heap.items().first().copied();
        match nearest {
            Some(nearest) => self.latest = nearest,
            None => self.work = usize::MAX,
        }
        nearest
    }
}
