//! `selfimp sort`.

use std::io::{self, Write};

use selfimp::compare::{Comparator, Counting, Natural};
use selfimp::{Error, Job, Model, Profile, SelfImprovingSorter, Sorter};

use crate::args::{Format, Run};
use crate::failure::Failure;
use crate::input::instances::{Input, Keys};
use crate::input::value::{Rank, Value, with_key};
use crate::output::counts::{Count, Totals};
use crate::output::labels;
use crate::output::text::{csv, json, write_list};

/// A sorter of any type.
trait Engine {
    /// Returns the comparisons, if they are counted.
    fn argsort(&mut self, ranks: &[Rank], order: &mut Vec<u32>) -> Result<u64, Error>;

    fn profile(&self) -> Profile;
}

struct Trained<T, C> {
    sorter: Sorter<T, C>,
    keys: Vec<T>,
}

impl<T: Value, C: Comparator<T> + Count> Engine for Trained<T, C> {
    fn argsort(&mut self, ranks: &[Rank], order: &mut Vec<u32>) -> Result<u64, Error> {
        self.keys.clear();
        self.keys.extend(ranks.iter().copied().map(T::from_rank));
        let before = self.sorter.comparator().so_far();
        self.sorter.argsort(&self.keys)?.clone_into(order);
        Ok(self.sorter.comparator().so_far() - before)
    }

    fn profile(&self) -> Profile {
        self.sorter.profile()
    }
}

impl<C: Comparator<Rank> + Count> Engine for SelfImprovingSorter<Rank, C> {
    fn argsort(&mut self, ranks: &[Rank], order: &mut Vec<u32>) -> Result<u64, Error> {
        let before = self.sorter().comparator().so_far();
        self.argsort(ranks)?.clone_into(order);
        let count = self.sorter().comparator().so_far() - before;
        // Training compares too. Done now, it is charged to no row.
        self.improve();
        Ok(count)
    }

    fn profile(&self) -> Profile {
        self.sorter().profile()
    }
}

fn trained<T: Value>(model: Model, counts: bool) -> Result<Box<dyn Engine>, Error> {
    Ok(if counts {
        Box::new(Trained::<T, _> {
            sorter: Sorter::from_model_with(model, Counting::new(Natural))?,
            keys: Vec::new(),
        })
    } else {
        Box::new(Trained::<T, _> { sorter: Sorter::from_model(model)?, keys: Vec::new() })
    })
}

fn untrained(arguments: &Run) -> Result<Box<dyn Engine>, Error> {
    Ok(if arguments.count {
        Box::new(SelfImprovingSorter::<Rank, _>::with_comparator(
            Counting::new(Natural),
            arguments.learning(),
        )?)
    } else {
        Box::new(SelfImprovingSorter::<Rank>::new(arguments.learning())?)
    })
}

pub fn run(arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let input =
        Input::open(&arguments.input, Job::Sort, &arguments.reading, arguments.model.as_deref())?;
    let mut keys = Keys::new(input, &arguments.reading)?;
    arguments.check_names(&keys.names, &keys.table)?;
    let engine = match keys.model.clone() {
        Some(model) => with_key!(keys.codec.number, trained(model, arguments.count))?,
        None => untrained(arguments),
    };
    let mut engine = engine.map_err(|error| Failure::at(&keys.table.file, error))?;
    let (mut order, mut totals) = (Vec::new(), Totals::new(Job::Sort));
    while keys.advance()? {
        let comparisons =
            engine.argsort(&keys.ranks, &mut order).map_err(|error| keys.table.at_row(error))?;
        if keys.has_gaps {
            // A key may be as great as a gap.
            order.sort_by_key(|&key| keys.is_gap(key));
        }
        match arguments.format {
            Format::Csv => write_row(out, &keys, &order, arguments.names)?,
            Format::Jsonl => write_object(out, &keys, &order, arguments, comparisons)?,
        }
        totals.add(comparisons, order.len());
    }
    keys.report_gaps();
    if arguments.count {
        totals.report(engine.profile());
    }
    Ok(())
}

fn write_row(out: &mut dyn Write, keys: &Keys, order: &[u32], names: bool) -> io::Result<()> {
    write!(out, "{}", labels::join(&keys.labels.cells, "", ","))?;
    write_list(out, order, |out, &key| match key as usize {
        key if names => out.write_all(csv(&keys.names[key]).as_bytes()),
        key => out.write_all(keys.texts.cell(key).as_bytes()),
    })?;
    writeln!(out)
}

fn write_object(
    out: &mut dyn Write,
    keys: &Keys,
    order: &[u32],
    arguments: &Run,
    comparisons: u64,
) -> io::Result<()> {
    write!(out, r#"{{"order":["#)?;
    write_list(out, order, |out, &key| {
        if arguments.names {
            write!(out, "{}", json(&keys.names[key as usize]))
        } else {
            write!(out, "{key}")
        }
    })?;
    write!(out, r#"],"values":["#)?;
    write_list(out, order, |out, &key| {
        if keys.is_gap(key) {
            write!(out, "null")
        } else {
            (keys.codec.write_json)(keys.ranks[key as usize], out)
        }
    })?;
    write!(out, "]")?;
    if arguments.count {
        write!(out, r#","comparisons":{comparisons}"#)?;
    }
    labels::write_json(&keys.labels, out)?;
    writeln!(out, "}}")
}
