//! `selfimp sort`.

use std::io::{self, Write};

use selfimp::Job;
use serde::Serialize;

use super::ordering::Ordering;
use crate::args::{Format, Run};
use crate::failure::Failure;
use crate::input::bits::Scalar;
use crate::input::instances::Keys;
use crate::output::array::Array;
use crate::output::counts::Totals;
use crate::output::json::{Carried, Item, List, write_line};
use crate::output::text::{csv, join};

pub fn run(arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let mut keys = arguments.keys()?;
    let (mut ordering, mut totals) = (Ordering::new(&keys, arguments)?, Totals::new(Job::Sort));
    let mut array = (arguments.format == Format::Npy)
        .then(|| Array::new(&keys, keys.codec.number, out))
        .transpose()?;
    while keys.advance()? {
        let (comparisons, order) = (ordering.sort(&keys, &keys.ranks)?, &mut ordering.order);
        if keys.has_gaps {
            // A key may be as great as a gap.
            let gaps: Vec<u32> = order.extract_if(.., |&mut key| keys.is_gap(key)).collect();
            order.extend(gaps);
        }
        match &mut array {
            Some(array) => push_row(array, out, &keys, order)?,
            None if arguments.format == Format::Csv => {
                write_row(out, &keys, order, arguments.names)?
            }
            None => write_object(out, &keys, order, arguments, comparisons)?,
        }
        totals.add(comparisons, order.len());
    }
    keys.report_gaps("sorts last");
    if arguments.count {
        totals.report(ordering.profile());
    }
    array.map_or(Ok(()), |array| array.finish(&keys, out))
}

/// A gap or an absent key is NaN.
fn push_row(
    array: &mut Array,
    out: &mut dyn Write,
    keys: &Keys,
    order: &[u32],
) -> Result<(), Failure> {
    let bits = keys.codec.bits;
    if !keys.has_gaps && order.len() == keys.n {
        return array.push(out, |bytes| bits.write(&keys.ranks, order, bytes));
    }
    let cause = format_args!(
        "a key is missing, and an array of {} cannot show that; say --type f64",
        keys.codec.number
    );
    let nan = bits.nan().ok_or_else(|| keys.at_instance(cause))?;
    let present = &order[..order.partition_point(|&key| !keys.is_gap(key))];
    array.push(out, |bytes| {
        bits.write(&keys.ranks, present, bytes);
        bits.write(&[nan], &vec![0; keys.n - present.len()], bytes);
    })
}

fn write_row(out: &mut dyn Write, keys: &Keys, order: &[u32], names: bool) -> io::Result<()> {
    /// The keys that are spelled at once, so that a long row takes little memory.
    const BATCH: usize = 4096;
    let mut text = join(&keys.labels.cells, "", ",").into_bytes();
    for batch in order.chunks(BATCH) {
        out.write_all(&text)?;
        text.clear();
        match names {
            true => {
                batch.iter().for_each(|&key| text.extend(csv(keys.name(key)).bytes().chain(*b",")))
            }
            false => keys.spell(batch, &mut text),
        }
    }
    text.pop();
    text.push(b'\n');
    out.write_all(&text)
}

/// JSON has no infinity and no NaN, so those are strings.
#[derive(Serialize)]
#[serde(untagged)]
enum Key {
    Finite(Scalar),
    Spelled(String),
}

fn write_object(
    out: &mut dyn Write,
    keys: &Keys,
    order: &[u32],
    run: &Run,
    comparisons: u64,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Row<'a, O, V> {
        order: O,
        values: V,
        #[serde(skip_serializing_if = "Option::is_none")]
        comparisons: Option<u64>,
        #[serde(skip_serializing_if = "Carried::is_empty")]
        labels: Carried<'a>,
    }
    let item = |&key: &u32| {
        if run.names { Item::Name(keys.name(key)) } else { Item::Index(keys.number(key)) }
    };
    let value = |&key: &u32| {
        let (bits, rank, mut text) = (keys.codec.bits, keys.ranks[key as usize], String::new());
        (!keys.is_gap(key)).then(|| match bits.scalar(rank) {
            scalar if scalar.widen().is_finite() => Key::Finite(scalar),
            _ => {
                bits.spell(rank, &mut text);
                Key::Spelled(text)
            }
        })
    };
    let row = Row {
        order: List(order.iter().map(item)),
        values: List(order.iter().map(value)),
        comparisons: run.count.then_some(comparisons),
        labels: Carried(&keys.labels),
    };
    write_line(out, &row)
}
