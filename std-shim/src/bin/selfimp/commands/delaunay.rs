//! `selfimp delaunay`.

use std::io::{self, Write};

use selfimp::compare::{Coordinate, Counting, Exact, Predicates};
use selfimp::{Error, Job, Model, Profile, SelfImprovingTriangulator, Triangulator};

use crate::args::{Delaunay, Format, Run};
use crate::failure::Failure;
use crate::input::instances::{Labels, Points};
use crate::input::value::{Value, with_coordinate};
use crate::output::answer::Answer;
use crate::output::counts::{Count, Totals};
use crate::output::file::{OutputFile, Prints};
use crate::output::labels;
use crate::output::svg::Picture;
use crate::output::text::{csv, json};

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
    let (mut written, mut spelled) = (Ok(()), Vec::new());
    while points.advance()? {
        let before = engine.count();
        let answer = engine.triangulate(&points).map_err(|error| points.at_instance(error))?;
        let predicates = engine.count() - before;
        if instances == 0 || points.ids.is_some() {
            spelled = spell(&points, run);
        }
        written = written.and_then(|()| {
            write(out, run, &points.labels, &spelled, instances, &answer, predicates)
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
    points.report_gaps();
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

/// Each point as it is to be written.
fn spell(points: &Points, run: &Run) -> Vec<String> {
    match run.format {
        Format::Csv if run.names => points.names.iter().map(|name| csv(name).into()).collect(),
        Format::Jsonl if run.names => points.names.iter().map(|name| json(name)).collect(),
        _ if points.ids.is_some() => points.numbers.iter().map(u32::to_string).collect(),
        _ => (0..points.points.len()).map(|point| point.to_string()).collect(),
    }
}

fn write(
    out: &mut dyn Write,
    run: &Run,
    labels: &Labels,
    spelled: &[String],
    instance: u64,
    answer: &Answer,
    predicates: u64,
) -> io::Result<()> {
    if run.format == Format::Csv {
        if instance == 0 {
            writeln!(out, "instance,a,b,c{}", labels::join(&labels.names, ",", ""))?;
        }
        return answer.write_rows(out, instance, spelled, &labels::join(&labels.cells, ",", ""));
    }
    write!(out, "{{")?;
    answer.write_members(out, spelled)?;
    if run.count {
        write!(out, r#","predicates":{predicates}"#)?;
    }
    labels::write_json(labels, out)?;
    writeln!(out, "}}")
}
