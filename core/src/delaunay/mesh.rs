//! The result of a triangulation.

use bytemuck::{Pod, Zeroable};

/// A Delaunay triangulation over the caller's point indices, borrowed from the workspace.
///
/// Where four or more points lie on an empty circle, their triangles fan out from the one with the
/// lowest index. So the set of triangles depends on the points alone, never on the model.
#[derive(Clone, Copy, Debug)]
pub struct Mesh<'a> {
    pub(super) triangles: &'a [[u32; 3]],
    pub(super) hull: &'a [u32],
    pub(super) duplicates: &'a [Duplicate],
}

impl<'a> Mesh<'a> {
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
