//! `selfimp sort`.

use std::io::{self, Write};

use selfimp::Job;

use super::ordering::Ordering;
use crate::args::{Format, Run};
use crate::failure::Failure;
use crate::input::instances::Keys;
use crate::output::counts::Totals;
use crate::output::labels;
use crate::output::text::{csv, json, write_array, write_list};

pub fn run(arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let mut keys = arguments.keys()?;
    let (mut ordering, mut totals) = (Ordering::new(&keys, arguments)?, Totals::new(Job::Sort));
    while keys.advance()? {
        let (comparisons, order) = (ordering.sort(&keys, &keys.ranks)?, &mut ordering.order);
        if keys.has_gaps {
            // A key may be as great as a gap.
            let gaps: Vec<u32> = order.extract_if(.., |&mut key| keys.is_gap(key)).collect();
            order.extend(gaps);
        }
        match arguments.format {
            Format::Csv => write_row(out, &keys, order, arguments.names)?,
            Format::Jsonl => write_object(out, &keys, order, arguments, comparisons)?,
        }
        totals.add(comparisons, order.len());
    }
    keys.report_gaps("sorts last");
    if arguments.count {
        totals.report(ordering.profile());
    }
    Ok(())
}

fn write_row(out: &mut dyn Write, keys: &Keys, order: &[u32], names: bool) -> io::Result<()> {
    write!(out, "{}", labels::join(&keys.labels.cells, "", ","))?;
    write_list(out, order, |out, &key| match names {
        true => out.write_all(csv(keys.name(key)).as_bytes()),
        false => out.write_all(keys.texts.cell(key as usize).as_bytes()),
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
    write!(out, r#"{{"order":"#)?;
    write_array(out, order, |out, &key| {
        if arguments.names {
            write!(out, "{}", json(keys.name(key)))
        } else {
            write!(out, "{}", keys.number(key))
        }
    })?;
    write!(out, r#","values":"#)?;
    write_array(out, order, |out, &key| {
        if keys.is_gap(key) {
            write!(out, "null")
        } else {
            (keys.codec.write_json)(keys.ranks[key as usize], out)
        }
    })?;
    if arguments.count {
        write!(out, r#","comparisons":{comparisons}"#)?;
    }
    labels::write_json(&keys.labels, out)?;
    writeln!(out, "}}")
}
