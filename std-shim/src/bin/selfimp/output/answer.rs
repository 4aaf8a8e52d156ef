//! A mesh in a form that does not depend on the model, and as CSV.

use std::io::{self, Write};

use selfimp::{Duplicate, Mesh};

/// Triangles ascend, each from its lowest corner.
#[derive(Default, PartialEq)]
pub struct Answer {
    pub triangles: Vec<[u32; 3]>,
    pub hull: Vec<u32>,
    pub duplicates: Vec<Duplicate>,
}

impl From<Mesh<'_>> for Answer {
    fn from(mesh: Mesh<'_>) -> Self {
        let from_lowest = |&[a, b, c]: &[u32; 3]| [a, b, c].min([b, c, a]).min([c, a, b]);
        let mut triangles: Vec<_> = mesh.triangles().iter().map(from_lowest).collect();
        triangles.sort_unstable();
        Self { triangles, hull: mesh.hull().into(), duplicates: mesh.duplicates().into() }
    }
}

impl Answer {
    /// `points` has each point as it is to be written, and `labels` ends each line.
    pub fn write_rows(
        &self,
        out: &mut dyn Write,
        instance: u64,
        points: &[String],
        labels: &str,
    ) -> io::Result<()> {
        self.triangles.iter().try_for_each(|triangle| {
            let [a, b, c] = triangle.map(|corner| &points[corner as usize]);
            writeln!(out, "{instance},{a},{b},{c}{labels}")
        })
    }
}
