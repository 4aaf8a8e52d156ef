//! Voronoi cells as CSV, jsonl and GeoJSON.

use std::io::{self, Write};

use selfimp::{Cells, Polygon};

use super::labels;
use super::text::{csv, json, write_array, write_list};
use crate::args::{CellFormat, Tessellation};
use crate::input::instances::Points;

pub struct Instance<'a> {
    pub number: u64,
    pub input: &'a Points,
    /// For each cell, its point in `input`.
    pub rows: &'a [u32],
    pub cells: &'a Cells<'a>,
}

impl Instance<'_> {
    /// A cell's point, by its place among all that the table has.
    pub fn place(&self, cell: u32) -> u32 {
        let row = self.rows[cell as usize];
        self.input.numbers.get(row as usize).copied().unwrap_or(row)
    }

    pub fn name(&self, cell: u32) -> Option<&str> {
        self.input.names.get(self.rows[cell as usize] as usize).map(String::as_str)
    }

    pub fn each(&self) -> impl Iterator<Item = u32> + Clone + use<> {
        0..self.rows.len() as u32
    }
}

pub struct Writer<'a> {
    arguments: &'a Tessellation,
    has_features: bool,
}

const COLLECTION: &str = r#"{"type":"FeatureCollection","features":["#;

impl<'a> Writer<'a> {
    pub fn new(arguments: &'a Tessellation) -> Self {
        Self { arguments, has_features: false }
    }

    pub fn write(&mut self, out: &mut dyn Write, instance: &Instance<'_>) -> io::Result<()> {
        match self.arguments.format {
            CellFormat::Csv => self.write_rows(out, instance),
            CellFormat::Jsonl => self.write_object(out, instance),
            CellFormat::Geojson => {
                instance.each().try_for_each(|cell| self.write_feature(out, instance, cell))
            }
        }
    }

    /// Without it GeoJSON is not whole, so that a run which failed cannot pass for one which did not.
    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.arguments.format {
            CellFormat::Geojson if self.has_features => writeln!(out, "\n]}}"),
            CellFormat::Geojson => writeln!(out, "{COLLECTION}]}}"),
            _ => Ok(()),
        }
    }

    fn write_point(
        &self,
        out: &mut dyn Write,
        instance: &Instance<'_>,
        cell: u32,
    ) -> io::Result<()> {
        match instance.name(cell).filter(|_| self.arguments.names) {
            Some(name) if self.arguments.format == CellFormat::Csv => write!(out, "{}", csv(name)),
            Some(name) => write!(out, "{}", json(name)),
            None => write!(out, "{}", instance.place(cell)),
        }
    }

    fn write_rows(&self, out: &mut dyn Write, instance: &Instance<'_>) -> io::Result<()> {
        let Instance { number, input, cells, .. } = instance;
        let labels = labels::join(&input.labels.cells, ",", "");
        if *number == 0 {
            let own = if self.arguments.neighbours {
                "neighbour,length"
            } else {
                "area,centroid_x,centroid_y"
            };
            writeln!(out, "instance,point,{own}{}", labels::join(&input.labels.names, ",", ""))?;
        }
        let mut row = |points: &[u32], values: &[f64]| {
            write!(out, "{number},")?;
            write_list(out, points, |out, &cell| self.write_point(out, instance, cell))?;
            for value in values {
                if value.is_nan() { write!(out, ",")? } else { write!(out, ",{value:?}")? }
            }
            writeln!(out, "{labels}")
        };
        instance.each().try_for_each(|cell| {
            if self.arguments.neighbours {
                let mut others = cells.neighbours(cell).iter();
                return others.try_for_each(|other| row(&[cell, other.point], &[other.length]));
            }
            let [x, y] = cells.centroids()[cell as usize];
            row(&[cell], &[cells.areas()[cell as usize], x, y])
        })
    }

    fn write_object(&self, out: &mut dyn Write, instance: &Instance<'_>) -> io::Result<()> {
        let mut by_point: Vec<Option<u32>> = instance.each().map(Some).collect();
        if !self.arguments.names {
            by_point = vec![None; instance.input.places()];
            instance.each().for_each(|cell| by_point[instance.place(cell) as usize] = Some(cell));
        }
        let names = self.arguments.names.then_some(Field::Point);
        for (at, field) in self.fields().chain(names).enumerate() {
            write!(out, r#"{}"{}":"#, if at == 0 { '{' } else { ',' }, field.names()[1])?;
            write_array(out, &by_point, |out, cell| match cell {
                Some(cell) => self.write_field(out, instance, *cell, field),
                None => write!(out, "null"),
            })?;
        }
        labels::write_json(&instance.input.labels, out)?;
        writeln!(out, "}}")
    }

    fn write_feature(
        &mut self,
        out: &mut dyn Write,
        instance: &Instance<'_>,
        cell: u32,
    ) -> io::Result<()> {
        let opening =
            if std::mem::replace(&mut self.has_features, true) { "," } else { COLLECTION };
        writeln!(out, "{opening}")?;
        write!(out, r#"{{"type":"Feature","properties":{{"instance":{}"#, instance.number)?;
        for field in [Field::Point].into_iter().chain(self.fields()) {
            write!(out, r#","{}":"#, field.names()[0])?;
            self.write_field(out, instance, cell, field)?;
        }
        labels::write_json(&instance.input.labels, out)?;
        write!(out, r#"}},"geometry":"#)?;
        let mut pieces = instance.cells.polygons(cell);
        if pieces.len() > 1 {
            write!(out, r#"{{"type":"MultiPolygon","coordinates":"#)?;
            write_array(out, pieces, write_polygon)?;
        } else if let Some(only) = pieces.next() {
            write!(out, r#"{{"type":"Polygon","coordinates":"#)?;
            write_polygon(out, only)?;
        } else {
            return write!(out, "null}}");
        }
        write!(out, "}}}}")
    }

    fn fields(&self) -> impl Iterator<Item = Field> + use<> {
        let all = [Field::Area, Field::Centroid, Field::Neighbours, Field::Lengths];
        all.into_iter().take(if self.arguments.neighbours { 4 } else { 2 })
    }

    fn write_field(
        &self,
        out: &mut dyn Write,
        instance: &Instance<'_>,
        cell: u32,
        field: Field,
    ) -> io::Result<()> {
        let cells = instance.cells;
        match field {
            Field::Point => self.write_point(out, instance, cell),
            Field::Area => write_number(out, &cells.areas()[cell as usize]),
            Field::Centroid => match &cells.centroids()[cell as usize] {
                [x, _] if x.is_nan() => write!(out, "null"),
                centroid => write_array(out, centroid, write_number),
            },
            Field::Neighbours => write_array(out, cells.neighbours(cell), |out, other| {
                self.write_point(out, instance, other.point)
            }),
            Field::Lengths => write_array(out, cells.neighbours(cell), |out, other| {
                write_number(out, &other.length)
            }),
        }
    }
}

#[derive(Clone, Copy)]
enum Field {
    Point,
    Area,
    Centroid,
    Neighbours,
    Lengths,
}

impl Field {
    /// For one cell, and for the list of all.
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Point => ["point", "names"],
            Self::Area => ["area", "areas"],
            Self::Centroid => ["centroid", "centroids"],
            Self::Neighbours => ["neighbours"; 2],
            Self::Lengths => ["lengths"; 2],
        }
    }
}

/// With the fewest digits that read back as the same bits. One that overflowed is null.
fn write_number(out: &mut dyn Write, value: &f64) -> io::Result<()> {
    Ok(serde_json::to_writer(out, value)?)
}

fn write_polygon(out: &mut dyn Write, polygon: Polygon<'_>) -> io::Result<()> {
    write_array(out, [polygon.exterior()].into_iter().chain(polygon.holes()), |out, ring| {
        let closed = ring.iter().chain(ring.first());
        write_array(out, closed, |out, corner| write_array(out, corner, write_number))
    })
}
