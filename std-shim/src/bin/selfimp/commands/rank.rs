//! `selfimp rank`.

use std::fmt::Write as _;
use std::io::{self, Write};

use selfimp::compare::{Counting, Natural};
use selfimp::{Job, Number};
use selfimp_core::sort::{Distinct, Ordered};
use serde::Serialize;

use super::ordering::Ordering;
use crate::args::{Format, Ranking, Run};
use crate::failure::Failure;
use crate::input::bits::{Rank, Scalar};
use crate::input::instances::Keys;
use crate::output::array::Array;
use crate::output::counts::Totals;
use crate::output::json::{Carried, List, write_line};
use crate::output::text::{csv, join};

pub fn run(arguments: &Ranking, out: &mut dyn Write) -> Result<(), Failure> {
    let run = &arguments.run;
    let mut keys = run.keys()?;
    let (mut ordering, mut totals) = (Ordering::new(&keys, run)?, Totals::new(Job::Sort));
    let mut array =
        (run.format == Format::Npy).then(|| Array::new(&keys, Number::F64, out)).transpose()?;
    let (mut own, mut ranks, mut scratch, mut spread) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut is_first = true;
    while keys.advance()? {
        let rankable = |key: u32| {
            keys.codec.bits.rankable(keys.ranks[key as usize]).filter(|_| !keys.is_gap(key))
        };
        let n = keys.ranks.len();
        own.clear();
        own.extend((0..n as u32).map(|key| rankable(key).unwrap_or(Rank::MAX)));
        let mut comparisons = ordering.sort(&keys, &own)?;
        if own.contains(&Rank::MAX) {
            ordering.order.retain(|&key| rankable(key).is_some());
        }

        ranks.resize(n, 0.0);
        scratch.resize(n, 0);
        let (ordered, mut counting) = (
            Ordered { order: &ordering.order, distinct: Distinct::Unknown },
            Counting::new(Natural),
        );
        let tally = match run.count {
            true => ordered.rank(&mut counting, &own, arguments.ties, &mut ranks, &mut scratch),
            false => ordered.rank(&mut Natural, &own, arguments.ties, &mut ranks, &mut scratch),
        };
        if arguments.fractions {
            ranks.iter_mut().for_each(|rank| *rank /= tally.whole as f64);
        }
        comparisons += counting.count();
        let by_index = match keys.long.is_some() && run.format != Format::Csv && !run.names {
            true => {
                keys.spread(ranks.iter().copied(), f64::NAN, &mut spread);
                &spread
            }
            false => &ranks,
        };
        match &mut array {
            Some(array) => array.push(out, |bytes| {
                bytes.extend(by_index.iter().flat_map(|rank| rank.to_le_bytes()))
            })?,
            None if run.format == Format::Csv => {
                write_rows(out, &keys, &ranks, std::mem::take(&mut is_first))?
            }
            None => write_object(out, &keys, by_index, run, comparisons)?,
        }
        totals.add(comparisons, n);
    }
    keys.report_gaps("gets no rank");
    if run.count {
        totals.report(ordering.profile());
    }
    array.map_or(Ok(()), |array| array.finish(&keys, out))
}

/// Adds nothing for NaN. Most ranks are whole or half, and so are spared the general way.
fn spell(rank: f64, text: &mut String) {
    let halves = (2.0 * rank) as u32;
    if f64::from(halves) == 2.0 * rank {
        text.push_str(itoa::Buffer::new().format(halves / 2));
        text.push_str(if halves % 2 == 1 { ".5" } else { "" });
    } else if !rank.is_nan() {
        _ = write!(text, "{rank}");
    }
}

/// The table again, with a rank in place of each key.
fn write_rows(out: &mut dyn Write, keys: &Keys, ranks: &[f64], is_first: bool) -> io::Result<()> {
    let (heading, mut text) =
        (|| join(&keys.labels.names, "", ","), join(&keys.labels.cells, "", ","));
    if let Some(long) = &keys.long {
        if is_first {
            writeln!(out, "{}{},rank", heading(), csv(&long.id_name))?;
        }
        let labels = text.len();
        return ranks.iter().zip(0..).try_for_each(|(&rank, key)| {
            text.truncate(labels);
            text.extend([&csv(keys.name(key)), ","]);
            spell(rank, &mut text);
            writeln!(out, "{text}")
        });
    } else if is_first && !keys.names.is_empty() {
        writeln!(out, "{}{}", heading(), &join(&keys.names, ",", "")[1..])?;
    }
    for (at, &rank) in ranks.iter().enumerate() {
        text.push_str(if at > 0 { "," } else { "" });
        spell(rank, &mut text);
    }
    writeln!(out, "{text}")
}

fn write_object(
    out: &mut dyn Write,
    keys: &Keys,
    ranks: &[f64],
    run: &Run,
    comparisons: u64,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Row<'a, R, N> {
        ranks: R,
        #[serde(skip_serializing_if = "Option::is_none")]
        names: Option<N>,
        #[serde(skip_serializing_if = "Option::is_none")]
        comparisons: Option<u64>,
        #[serde(skip_serializing_if = "Carried::is_empty")]
        labels: Carried<'a>,
    }
    let number = |&rank: &f64| {
        if rank.fract() == 0.0 { Scalar::Unsigned(rank as u64) } else { Scalar::Double(rank) }
    };
    let row = Row {
        ranks: List(ranks.iter().map(number)),
        names: run.names.then(|| List((0..ranks.len() as u32).map(|key| keys.name(key)))),
        comparisons: run.count.then_some(comparisons),
        labels: Carried(&keys.labels),
    };
    write_line(out, &row)
}
