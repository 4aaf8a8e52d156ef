//! Gives a mesh's vertices other numbers, and frees the blocks of those that have left it.

use super::topology::{Block, Edge, Face, HalfEdge, Topology, Vertex};
use crate::memory::arena::{Arena, Id};

impl Topology<'_> {
    /// Fills each block of the `absent` vertices with the last faces and edges that are in use. No
    /// other vertex may have a block.
    pub(super) fn close_up(&mut self, absent: &mut dyn Iterator<Item = Vertex>) {
        let (blocks, ghost) = (self.counts.vertices - 1, self.ghost());
        let (mut spare_face, mut spare_edge) = (2 * blocks, 3 * blocks);
        for vertex in absent {
            let Some(Block { faces, edges }) = self.block(vertex) else { continue };
            self.spoke[vertex] = HalfEdge::NONE;
            for hole in faces.into_iter().filter(|face| face.index() < 2 * blocks) {
                while self.corners[Face::new(spare_face)] == [ghost; 3] {
                    spare_face += 1;
                }
                self.write_face(hole, self.triangle(Face::new(spare_face)));
                spare_face += 1;
            }
            for hole in edges.into_iter().filter(|half| half.edge().index() < 3 * blocks) {
                let spare = |at| Edge::new(at).half();
                while self[spare(spare_edge)].origin == self.target(spare(spare_edge)) {
                    spare_edge += 1;
                }
                self.move_half(spare(spare_edge), hole);
                self.move_half(spare(spare_edge).twin(), hole.twin());
                spare_edge += 1;
            }
        }
        self.counts.blocks = blocks;
    }

    fn move_half(&mut self, from: HalfEdge, to: HalfEdge) {
        let face = self[from].face;
        let mut triangle = self.triangle(face);
        triangle.sides = triangle.sides.map(|side| if side == from { to } else { side });
        self.write_face(face, triangle);
    }

    /// `names` has the new number of each vertex in the mesh, the ghost included. The spokes are
    /// left to the caller.
    pub(super) fn renumber(&mut self, names: Arena<Vertex, &[Vertex]>) {
        for link in &mut self.links.items_mut()[..6 * self.counts.blocks] {
            (link.origin, link.apex) = (names[link.origin], names[link.apex]);
        }
        for corners in &mut self.corners.items_mut()[..2 * self.counts.blocks] {
            *corners = corners.map(|corner| names[corner]);
        }
    }
}
