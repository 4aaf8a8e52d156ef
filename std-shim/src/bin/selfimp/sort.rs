//! `selfimp sort`.

use std::io::{self, Write};

use selfimp::compare::{Comparator, Counting, Natural};
use selfimp::{Job, Model, Sorter};

use crate::args::{Format, Run};
use crate::failure::Failure;
use crate::learner::Learner;
use crate::table::Table;
use crate::tally::Tally;
use crate::train;
use crate::value::{Value, with_key, write_list};

pub fn run(arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let setup = arguments.setup(Job::Sort)?;
    with_key!(setup.number, with_values(arguments, setup.model, out))
}

fn with_values<T: Value>(
    arguments: &Run,
    model: Option<Model>,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    if arguments.count {
        rows::<T, _>(arguments, model, Counting::new(Natural), Counting::count, out)
    } else {
        rows::<T, _>(arguments, model, Natural, |_| 0, out)
    }
}

fn rows<T: Value, C: Comparator<T> + Copy>(
    arguments: &Run,
    model: Option<Model>,
    comparator: C,
    count: fn(&C) -> u64,
    mut out: &mut dyn Write,
) -> Result<(), Failure> {
    let mut table = Table::open(&arguments.input)?;
    let mut learner = Learner::new(model, arguments.count);
    let (mut keys, mut order, mut sorter) = (Vec::<T>::new(), Vec::new(), None);
    let mut tally = Tally::new(Job::Sort);
    while table.read_values(&mut keys)? {
        let mut sort = || {
            if let Some(model) = learner.next_model(&keys, |samples, options| {
                train::sort_model(samples, keys.len(), options)
            })? {
                tally.retire(
                    sorter
                        .replace(Sorter::from_model_with(model, comparator)?)
                        .map(|old| old.profile()),
                );
            }
            let sorter = sorter.as_mut().ok_or(selfimp::Error::NoSamples)?;
            let before = count(sorter.comparator());
            sorter.argsort(&keys)?.clone_into(&mut order);
            Ok(count(sorter.comparator()) - before)
        };
        let comparisons = sort().map_err(|error: selfimp::Error| table.at_row(error))?;
        match arguments.format {
            Format::Csv => write_list(&mut out, &order, |out, &index| {
                out.write_all(table.cell(index as usize))
            })?,
            Format::Jsonl => {
                write_object(&mut out, &keys, &order, arguments.count.then_some(comparisons))?
            }
        }
        writeln!(out)?;
        tally.add(comparisons, keys.len());
    }
    if arguments.count {
        tally.retire(sorter.map(|sorter| sorter.profile()));
        tally.report();
    }
    Ok(())
}

fn write_object<T: Value>(
    out: &mut impl Write,
    keys: &[T],
    order: &[u32],
    comparisons: Option<u64>,
) -> io::Result<()> {
    write!(out, r#"{{"order":["#)?;
    write_list(out, order, |out, index| write!(out, "{index}"))?;
    write!(out, r#"],"values":["#)?;
    write_list(out, order, |out, &index| keys[index as usize].write_json(out))?;
    match comparisons {
        Some(count) => write!(out, r#"],"comparisons":{count}}}"#),
        None => write!(out, "]}}"),
    }
}
