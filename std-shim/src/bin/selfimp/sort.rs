//! `selfimp sort`.

use std::io::{self, Write};

use selfimp::compare::{Comparator, Counting, Natural};
use selfimp::{Job, Model, Sorter};

use crate::args::{Format, Run};
use crate::failure::Failure;
use crate::learner::Learner;
use crate::table::Table;
use crate::value::{Value, with_key, write_list};
use crate::{tell, train};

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
    let (mut total, mut items) = (0, 0);
    while table.read_values(&mut keys)? {
        let mut sort = || {
            if let Some(model) = learner.next_model(&keys, |samples, options| {
                train::sort_model(samples, keys.len(), options)
            })? {
                sorter = Some(Sorter::from_model_with(model, comparator)?);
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
        (total, items) = (total + comparisons, items + keys.len() as u64);
    }
    if arguments.count {
        tell(format_args!("{total} comparisons, {:.2} a key", total as f64 / items.max(1) as f64));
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
