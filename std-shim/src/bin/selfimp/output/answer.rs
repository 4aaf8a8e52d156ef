//! A mesh in a form that does not depend on the model, and as CSV and JSON.

use std::io::{self, Write};

use selfimp::{Duplicate, Mesh};

use super::text::write_array;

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

    /// The members of a JSON object.
    pub fn write_members(&self, out: &mut dyn Write, points: &[String]) -> io::Result<()> {
        let array = |out: &mut dyn Write, items: &[u32]| {
            write_array(out, items, |out, &point| out.write_all(points[point as usize].as_bytes()))
        };
        write!(out, r#""triangles":"#)?;
        write_array(out, &self.triangles, |out, triangle| array(out, triangle))?;
        write!(out, r#","hull":"#)?;
        array(out, &self.hull)?;
        write!(out, r#","duplicates":"#)?;
        write_array(out, &self.duplicates, |out, pair| array(out, &[pair.dropped, pair.kept]))
    }
}
