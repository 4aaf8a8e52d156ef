//! The boundary: making it convex, proving it so, and reading the result off a finished mesh.
//!
//! Counter-clockwise triangles alone may still overlap, by spiralling. They do not if their
//! boundary is convex and goes round once, because then each point inside is covered exactly once.

use core::cmp::Ordering::{Equal, Less};

use super::builder::Builder;
use super::topology::{Face, Vertex};
use super::work::GaveUp;
use crate::compare::{Coordinate, Predicates};
use crate::memory::arena::Id;

enum Boundary {
    Convex,
    Dented,
    Folded,
}

impl<T: Coordinate> Builder<'_, '_, T> {
    /// Fills the boundary's dents with triangles. All real faces must be counter-clockwise, but
    /// for a lone triangle. Returns whether there was a dent.
    pub(super) fn make_convex(&mut self) -> Result<bool, GaveUp> {
        match self.judge_boundary() {
            Boundary::Convex => return Ok(false),
            Boundary::Dented => self.fill_dents()?,
            Boundary::Folded => return Err(GaveUp),
        }
        if matches!(self.judge_boundary(), Boundary::Convex) { Ok(true) } else { Err(GaveUp) }
    }

    /// A boundary that never turns right goes round once if it reverses its sweep order twice.
    fn judge_boundary(&mut self) -> Boundary {
        let first = self.mesh.spoke[self.mesh.ghost()];
        let (mut a, mut b) =
            (self.points[self.mesh[first].apex], self.points[self.mesh.target(first)]);
        let (mut spoke, mut heading, mut reversals) = (first, self.work.sweep_order(a, b), 0);
        loop {
            let across = self.mesh[spoke.twin()];
            let c = self.points[across.apex];
            let (turn, next_heading) =
                (self.work.orientation(a, b, c), self.work.sweep_order(b, c));
            match turn {
                Less => return Boundary::Dented,
                Equal if next_heading != heading => return Boundary::Folded,
                _ => reversals += usize::from(next_heading != heading),
            }
            (a, b, heading, spoke) = (b, c, next_heading, across.next);
            if spoke == first {
                return if reversals == 2 { Boundary::Convex } else { Boundary::Folded };
            }
        }
    }

    /// Graham's scan, by flips of the ghost's spokes.
    fn fill_dents(&mut self) -> Result<(), GaveUp> {
        let ghost = self.mesh.ghost();
        let mut corners = self.mesh.spokes(ghost).count();
        let (mut spoke, mut unchecked) = (self.mesh.spoke[ghost], corners);
        while unchecked > 0 {
            let (before, after) = (self.mesh[spoke].apex, self.mesh[spoke.twin()].apex);
            if self.orientation(before, self.mesh.target(spoke), after) != Less {
                (spoke, unchecked) = (self.mesh.turn(spoke), unchecked - 1);
            } else if corners > 3 {
                let back = self.mesh.sides(spoke)[2].twin();
                self.flip(spoke);
                (spoke, unchecked, corners) = (back, unchecked.max(2), corners - 1);
            } else {
                return Err(GaveUp);
            }
        }
        Ok(())
    }

    /// Lists the hull, and moves the real faces to the front. Returns how many they are.
    pub(super) fn finish(&mut self) -> usize {
        let ghost = self.mesh.ghost();
        let (first, mut first_unreal) = (self.mesh.spoke[ghost], usize::MAX);
        let (mut spoke, mut lowest) = (first, (Vertex::NONE, 0, first));
        self.hull.len = 0;
        while self.hull.len == 0 || spoke != first {
            let across = self.mesh[spoke.twin()];
            if across.origin < lowest.0 {
                lowest = (across.origin, self.hull.len, spoke);
            }
            self.hull.push(across.origin);
            // So its neighbours can be listed from the next point of the hull, with no search.
            self.mesh.spoke[across.origin] = spoke.twin();
            first_unreal = first_unreal.min(self.mesh[spoke].face.index());
            spoke = across.next;
        }
        let real = 2 * self.mesh.counts.vertices - 2 - self.hull.len;
        if let (_, place @ 1.., spoke) = lowest {
            // Three reversals rotate in less code and stack than `rotate_left` does.
            let (before, after) = self.hull.items().split_at_mut(place);
            reverse(before);
            reverse(after);
            reverse(self.hull.items());
            // The next instance will likely need none.
            self.mesh.spoke[ghost] = spoke;
        }

        let mut vacancy = real;
        if cfg!(for_size) || first_unreal < real {
            for _ in 0..self.hull.len {
                self.move_behind(self.mesh[spoke].face, real, &mut vacancy);
                spoke = self.mesh.turn(spoke);
            }
        }
        for at in 0..self.absent.len {
            self.move_block_behind(self.absent.slots[at].vertex, real, &mut vacancy);
        }
        for vertex in self.present.missing() {
            self.move_block_behind(vertex, real, &mut vacancy);
        }
        real
    }

    fn move_block_behind(&mut self, vertex: Vertex, real: usize, vacancy: &mut usize) {
        for face in self.mesh.block(vertex).into_iter().flat_map(|block| block.faces) {
            self.move_behind(face, real, vacancy);
        }
    }

    /// Swaps an unreal face among the first `real` with the next real one from `vacancy` on.
    #[cfg_attr(not(any(embedded, debug_assertions)), inline(always))]
    fn move_behind(&mut self, face: Face, real: usize, vacancy: &mut usize) {
        if face.index() < real {
            while !self.mesh.is_real(Face::new(*vacancy)) {
                *vacancy += 1;
            }
            self.mesh.swap_faces(face, Face::new(*vacancy));
        }
    }
}

#[cfg_attr(for_size, inline(never))]
fn reverse(vertices: &mut [Vertex]) {
    vertices.reverse();
}
