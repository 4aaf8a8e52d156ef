//! `selfimp delaunay`.

use std::io::{self, Write};

use selfimp::compare::{Coordinate, Counting, Exact, Predicates};
use selfimp::{Error, Job, Model, Profile, SelfImprovingTriangulator, Triangulator};
use serde::Serialize;

use crate::args::{Delaunay, Format, Run};
use crate::failure::Failure;
use crate::input::instances::Points;
use crate::input::value::{Value, with_coordinate};
use crate::output::answer::Answer;
use crate::output::counts::{Count, Totals};
use crate::output::file::{OutputFile, Prints};
use crate::output::json::{Carried, Item, List, write_line};
use crate::output::svg::Picture;
use crate::output::text::{csv, join};

/// A triangulator of any type.
trait Engine {
    fn triangulate(&mut self, input: &Points) -> Result<Answer, Error>;

    /// The predicates so far, if they are counted.
    fn count(&self) -> u64;

    fn profile(&self) -> Profile;
}

struct Trained<T, P> {
    triangulator: Triangulator<T, P>,
    points: Vec<[T; 2]>,
}

impl<T: Value + Coordinate, P: Predicates + Count> Engine for Trained<T, P> {
    fn triangulate(&mut self, input: &Points) -> Result<Answer, Error> {
        self.points.clear();
        self.points.extend(input.points.iter().map(|point| point.map(T::narrow)));
        self.triangulator.triangulate_present(&self.points, &input.present).map(Answer::from)
    }

    fn count(&self) -> u64 {
        self.triangulator.predicates().so_far()
    }

    fn profile(&self) -> Profile {
        self.triangulator.profile()
    }
}

/// Every type of coordinate is exact in f64.
impl<P: Predicates + Count> Engine for SelfImprovingTriangulator<f64, P> {
    fn triangulate(&mut self, input: &Points) -> Result<Answer, Error> {
        match &input.ids {
            Some(ids) => self.triangulate_by_id(ids, &input.points).map(Answer::from),
            None => self.triangulate_present(&input.points, &input.present).map(Answer::from),
        }
    }

    fn count(&self) -> u64 {
        self.triangulator().predicates().so_far()
    }

    fn profile(&self) -> Profile {
        self.triangulator().profile()
    }
}

fn trained<T: Value + Coordinate>(model: Model, counts: bool) -> Result<Box<dyn Engine>, Error> {
    Ok(if counts {
        Box::new(Trained::<T, _> {
            triangulator: Triangulator::from_model_with(model, Counting::new(Exact))?,
            points: Vec::new(),
        })
    } else {
        Box::new(Trained::<T, _> {
            triangulator: Triangulator::from_model(model)?,
            points: Vec::new(),
        })
    })
}

fn untrained(arguments: &Run) -> Result<Box<dyn Engine>, Error> {
    Ok(if arguments.count {
        Box::new(SelfImprovingTriangulator::<f64, _>::with_predicates(
            Counting::new(Exact),
            arguments.learning(),
        )?)
    } else {
        Box::new(SelfImprovingTriangulator::<f64>::new(arguments.learning())?)
    })
}

pub fn run(arguments: &Delaunay, out: &mut dyn Write) -> Result<(), Failure> {
    let run = &arguments.run;
    let inputs: Vec<_> = [run.input.as_path()].into_iter().chain(run.model.as_deref()).collect();
    let svg = arguments.svg.as_deref().map(|path| OutputFile::new(path, &inputs, Prints::Results));
    let svg = svg.transpose()?;
    let mut points = run.points()?;
    let engine = match points.model.clone() {
        Some(model) => with_coordinate!(points.codec.number, trained(model, run.count))?,
        None => untrained(run),
    };
    let mut engine = engine.map_err(|error| Failure::at(&points.table.file, error))?;
    let (mut instances, mut totals, mut picture) = (0, Totals::new(Job::Delaunay), None);
    let (mut written, mut spelled, mut lacks_triangles) = (Ok(()), Vec::new(), true);
    while points.advance()? {
        let before = engine.count();
        let answer = engine.triangulate(&points).map_err(|error| points.at_instance(error))?;
        let predicates = engine.count() - before;
        lacks_triangles &= answer.triangles.is_empty();
        if run.format == Format::Csv && (instances == 0 || points.ids.is_some()) {
            spelled = (0..points.points.len() as u32)
                .map(|point| spell(item(&points, run, point)))
                .collect();
        }
        written = written.and_then(|()| match run.format {
            Format::Csv => write_rows(out, &points, &spelled, instances, &answer),
            _ => write_object(out, &points, run, &answer, predicates),
        });
        if svg.is_some() {
            picture = Some(Picture { instance: instances, points: points.points.clone(), answer });
        } else if written.is_err() {
            // Only a picture is worth going on for.
            return Ok(written?);
        }
        totals.add(predicates, points.present.iter().filter(|&&present| present).count());
        instances += 1;
    }
    // The totals and the picture may be going to the same place as the results.
    written = written.and_then(|()| out.flush());
    points.report(lacks_triangles);
    if run.count {
        totals.report(engine.profile());
    }
    if let Some(svg) = svg {
        let picture = picture
            .ok_or_else(|| Failure::at(&points.table.file, "there is no instance to draw"))?;
        svg.write(&mut |out| picture.write(out, &points, arguments))?;
    }
    Ok(written?)
}

fn item<'a>(points: &'a Points, run: &Run, point: u32) -> Item<'a> {
    match run.names {
        true => Item::Name(&points.names[point as usize]),
        false => Item::Index(points.numbers.get(point as usize).copied().unwrap_or(point)),
    }
}

fn spell(item: Item<'_>) -> String {
    match item {
        Item::Index(index) => index.to_string(),
        Item::Name(name) => csv(name).into(),
    }
}

fn write_rows(
    out: &mut dyn Write,
    points: &Points,
    spelled: &[String],
    instance: u64,
    answer: &Answer,
) -> io::Result<()> {
    if instance == 0 {
        writeln!(out, "instance,a,b,c{}", join(&points.labels.names, ",", ""))?;
    }
    answer.write_rows(out, instance, spelled, &join(&points.labels.cells, ",", ""))
}

fn write_object(
    out: &mut dyn Write,
    points: &Points,
    run: &Run,
    answer: &Answer,
    predicates: u64,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Row<'a, T, H, D> {
        triangles: T,
        hull: H,
        duplicates: D,
        #[serde(skip_serializing_if = "Option::is_none")]
        predicates: Option<u64>,
        #[serde(skip_serializing_if = "Carried::is_empty")]
        labels: Carried<'a>,
    }
    let item = |point: u32| item(points, run, point);
    let row = Row {
        triangles: List(answer.triangles.iter().map(|triangle| triangle.map(item))),
        hull: List(answer.hull.iter().copied().map(item)),
        duplicates: List(answer.duplicates.iter().map(|pair| [pair.dropped, pair.kept].map(item))),
        predicates: run.count.then_some(predicates),
        labels: Carried(&points.labels),
    };
    write_line(out, &row)
}
