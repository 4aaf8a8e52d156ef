//! `selfimp delaunay`.

use std::io::{self, Write};

use selfimp::compare::{Coordinate, Counting, Exact, Predicates};
use selfimp::{Duplicate, Job, Mesh, Model, Triangulator};

use crate::args::{Format, Run};
use crate::failure::Failure;
use crate::learner::Learner;
use crate::table::Table;
use crate::tally::Tally;
use crate::train;
use crate::value::{Value, with_coordinate, write_list};

pub fn run(arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let setup = arguments.setup(Job::Delaunay)?;
    with_coordinate!(setup.number, with_points(arguments, setup.model, out))
}

fn with_points<T: Value + Coordinate>(
    arguments: &Run,
    model: Option<Model>,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    if arguments.count {
        rows::<T, _>(arguments, model, Counting::new(Exact), Counting::count, out)
    } else {
        rows::<T, _>(arguments, model, Exact, |_| 0, out)
    }
}

fn rows<T: Value + Coordinate, P: Predicates + Copy>(
    arguments: &Run,
    model: Option<Model>,
    predicates: P,
    count: fn(&P) -> u64,
    mut out: &mut dyn Write,
) -> Result<(), Failure> {
    let mut table = Table::open(&arguments.input)?;
    let mut learner = Learner::new(model, arguments.count);
    let (mut row, mut triangulator) = (Vec::<T>::new(), None);
    let (mut instance, mut tally) = (0u64, Tally::new(Job::Delaunay));
    while table.read_coordinates(&mut row)? {
        let mut triangulate = || {
            if let Some(model) = learner.next_model(&row, |samples, options| {
                train::delaunay_model(samples, row.len(), options)
            })? {
                tally.retire(
                    triangulator
                        .replace(Triangulator::from_model_with(model, predicates)?)
                        .map(|old| old.profile()),
                );
            }
            let triangulator = triangulator.as_mut().ok_or(selfimp::Error::NoSamples)?;
            let before = count(triangulator.predicates());
            let answer = Answer::from(triangulator.triangulate(row.as_chunks().0)?);
            Ok((answer, count(triangulator.predicates()) - before))
        };
        let (answer, tests) = triangulate().map_err(|error: selfimp::Error| table.at_row(error))?;
        match arguments.format {
            Format::Csv => answer.write_rows(&mut out, instance)?,
            Format::Jsonl => answer.write_object(&mut out, arguments.count.then_some(tests))?,
        }
        tally.add(tests, row.len() / 2);
        instance += 1;
    }
    if arguments.count {
        tally.retire(triangulator.map(|triangulator| triangulator.profile()));
        tally.report();
    }
    Ok(())
}

/// A mesh in a form that does not depend on the model: triangles ascending, each from its lowest
/// corner.
#[derive(PartialEq)]
pub struct Answer {
    triangles: Vec<[u32; 3]>,
    hull: Vec<u32>,
    duplicates: Vec<Duplicate>,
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
    fn write_rows(&self, out: &mut impl Write, instance: u64) -> io::Result<()> {
        if instance == 0 {
            writeln!(out, "instance,a,b,c")?;
        }
        self.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "{instance},{a},{b},{c}"))
    }

    fn write_object(&self, out: &mut impl Write, predicates: Option<u64>) -> io::Result<()> {
        write!(out, r#"{{"triangles":["#)?;
        write_list(out, &self.triangles, |out, [a, b, c]| write!(out, "[{a},{b},{c}]"))?;
        write!(out, r#"],"hull":["#)?;
        write_list(out, &self.hull, |out, index| write!(out, "{index}"))?;
        write!(out, r#"],"duplicates":["#)?;
        write_list(out, &self.duplicates, |out, Duplicate { dropped, kept }| {
            write!(out, "[{dropped},{kept}]")
        })?;
        match predicates {
            Some(count) => writeln!(out, r#"],"predicates":{count}}}"#),
            None => writeln!(out, "]}}"),
        }
    }
}
