//! The result of a triangulation.

use core::fmt;

use bytemuck::{Pod, Zeroable};

use super::builder::Builder;
use super::topology::{self, Link, Vertex};
use crate::memory::arena::Id;

/// A Delaunay triangulation over the caller's point indices, borrowed from the workspace.
///
/// Where four or more points lie on an empty circle, their triangles fan out from the one with the
/// lowest index. So the set of triangles depends on the points alone, never on the model.
///
/// Adjacency is read off the workspace as it is asked for, with no allocation.
///
/// ```
/// use selfimp_core::{Global, Options, compare::Exact, delaunay};
///
/// let points = [[0, 0], [8, 0], [4, 6], [4, 2], [8, 0]];
/// let model = delaunay::train(&points, 5, &Options::default(), Global)?;
/// let mut workspace = delaunay::Workspace::new(&model, [0; 512])?;
/// let mesh = workspace.triangulate(&model, &mut Exact, &points)?;
/// assert_eq!((mesh.triangles().len(), mesh.edges().count()), (3, 6));
/// assert!(mesh.neighbours(0).eq([1, 3, 2]));
/// assert_eq!((mesh.duplicates()[0].dropped, mesh.duplicates()[0].kept), (4, 1));
/// # Ok::<(), selfimp_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Mesh<'a> {
    triangles: &'a [[u32; 3]],
    hull: &'a [u32],
    duplicates: &'a [Duplicate],
    links: &'a [Link],
    first_sides: &'a [topology::HalfEdge],
    /// One for each point, and the ghost's.
    spokes: &'a [topology::HalfEdge],
}

impl<'a> Mesh<'a> {
    /// The builder has finished with this many triangles.
    #[inline(always)]
    pub(super) fn new<T>(builder: Builder<'a, '_, T>, triangles: usize) -> Self {
        let Builder { mesh, hull, absent, .. } = builder;
        Self {
            triangles: bytemuck::cast_slice(&mesh.corners.into_inner()[..triangles]),
            hull: bytemuck::cast_slice(&hull.slots[..hull.len]),
            duplicates: bytemuck::cast_slice(&absent.slots[..absent.len]),
            links: mesh.links.into_inner(),
            first_sides: mesh.first_side.into_inner(),
            spokes: mesh.spoke.into_inner(),
        }
    }

    /// The triangles, each counter-clockwise with y up. Their order, and the corner that each
    /// starts at, are unspecified. There are none if all points lie on one line.
    pub fn triangles(&self) -> &'a [[u32; 3]] {
        self.triangles
    }

    /// The convex hull, counter-clockwise from its lowest index, collinear points included. If
    /// there are no triangles: the distinct points by x, and then by y.
    pub fn hull(&self) -> &'a [u32] {
        self.hull
    }

    /// The points that are left out because one with a lower index equals them, in index order.
    pub fn duplicates(&self) -> &'a [Duplicate] {
        self.duplicates
    }

    /// Whether the point is a vertex: it is neither missing, a duplicate, nor out of range.
    pub fn contains(&self, point: u32) -> bool {
        self.spoke(point).is_some() || self.line().contains(&point)
    }

    /// All half-edges. Number `3t + i` runs from corner `i` of triangle `t` to the next corner, as
    /// in delaunator.
    pub fn half_edges(&self) -> impl ExactSizeIterator<Item = HalfEdge> + use<'a> {
        let mesh = *self;
        (0..3 * self.triangles.len()).map(move |number| mesh.side(number / 3, number % 3))
    }

    /// The half-edge with this number, such as another's [`twin`](HalfEdge::twin).
    pub fn half_edge(&self, number: u32) -> Option<HalfEdge> {
        let (triangle, corner) = (number as usize / 3, number as usize % 3);
        (triangle < self.triangles.len()).then(|| self.side(triangle, corner))
    }

    /// Each edge once, lower index first, in no set order. Points on one line are joined in a chain.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + use<'a> {
        let sides = self.half_edges().filter(|half| half.from < half.to || half.twin.is_none());
        let chain = self.line().windows(2).map(|pair| [pair[0], pair[1]]);
        sides.map(|half| [half.from, half.to]).chain(chain).map(|[a, b]| [a.min(b), a.max(b)])
    }

    /// The points that share an edge with `point`, counter-clockwise. For a point of the hull they
    /// start with the next point of the hull. There are none unless the mesh
    /// [`contains`](Self::contains) it.
    pub fn neighbours(&self, point: u32) -> impl Iterator<Item = u32> + use<'a> {
        let (links, line, ghost) = (self.links, self.line(), self.spokes.len() as u32 - 1);
        let link = move |half: topology::HalfEdge| links[half.index()];
        let target = move |half: topology::HalfEdge| link(half.twin()).origin.0;
        let around = move |first: Option<topology::HalfEdge>| {
            core::iter::successors(first, move |&half| {
                Some(link(link(half).next).next.twin()).filter(|&next| Some(next) != first)
            })
        };
        let any = self.spoke(point);
        let ring = around(around(any).find(|&half| target(half) == ghost).or(any)).map(target);
        let place = line.iter().position(|&other| other == point);
        let beside = place.into_iter().flat_map(|place| [place + 1, place.wrapping_sub(1)]);
        ring.filter(move |&other| other != ghost)
            .chain(beside.filter_map(|at| line.get(at).copied()))
    }

    /// The vertices, if there are no triangles.
    fn line(&self) -> &'a [u32] {
        if self.triangles.is_empty() { self.hull } else { &[] }
    }

    fn spoke(&self, point: u32) -> Option<topology::HalfEdge> {
        let points = if self.triangles.is_empty() { 0 } else { self.spokes.len() - 1 };
        let spoke = *self.spokes[..points].get(point as usize)?;
        (self.links.get(spoke.index())?.origin == Vertex(point)).then_some(spoke)
    }

    fn side(&self, triangle: usize, corner: usize) -> HalfEdge {
        let half =
            (0..corner).fold(self.first_sides[triangle], |half, _| self.links[half.index()].next);
        let across = self.links[half.twin().index()];
        let twin = self.triangles.get(across.face.index()).and_then(|corners| {
            let corner = corners.iter().position(|&corner| corner == across.origin.0)?;
            Some(3 * across.face.0 + corner as u32)
        });
        HalfEdge {
            from: self.triangles[triangle][corner],
            to: across.origin.0,
            triangle: triangle as u32,
            twin,
        }
    }
}

impl fmt::Debug for Mesh<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh")
            .field("triangles", &self.triangles)
            .field("hull", &self.hull)
            .field("duplicates", &self.duplicates)
            .finish()
    }
}

/// One side of one triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct HalfEdge {
    /// The point where it starts.
    pub from: u32,
    /// The point where it ends.
    pub to: u32,
    /// The triangle on its left, by its place in [`Mesh::triangles`].
    pub triangle: u32,
    /// The number of the half-edge that runs the other way. On the hull there is none.
    pub twin: Option<u32>,
}

/// A point that equals another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Duplicate {
    /// The index that the mesh leaves out.
    pub dropped: u32,
    /// The lowest index of a point at the same place.
    pub kept: u32,
}
