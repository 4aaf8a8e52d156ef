//! `selfimp rank`.

use std::io::{self, Write};

use selfimp::Job;
use selfimp::compare::{Counting, Natural};
use selfimp_core::sort::{Distinct, Ordered};

use super::ordering::Ordering;
use crate::args::{Format, Ranking, Run};
use crate::failure::Failure;
use crate::input::instances::Keys;
use crate::input::value::Rank;
use crate::output::counts::Totals;
use crate::output::labels;
use crate::output::text::{csv, json, write_array, write_list};

pub fn run(arguments: &Ranking, out: &mut dyn Write) -> Result<(), Failure> {
    let run = &arguments.run;
    let mut keys = run.keys()?;
    let (mut ordering, mut totals) = (Ordering::new(&keys, run)?, Totals::new(Job::Sort));
    let (mut is_first, mut spread) = (true, Vec::new());
    while keys.advance()? {
        let rankable =
            |key: u32| keys.codec.rankable(keys.ranks[key as usize]).filter(|_| !keys.is_gap(key));
        let n = keys.ranks.len();
        let own: Vec<Rank> = (0..n as u32).map(|key| rankable(key).unwrap_or(Rank::MAX)).collect();
        let comparisons = ordering.sort(&keys, &own)?;
        ordering.order.retain(|&key| rankable(key).is_some());

        let (mut ranks, mut counting) = (vec![0.0; n], Counting::new(Natural));
        let ordered = Ordered { order: &ordering.order, distinct: Distinct::Unknown };
        let tally = ordered.rank(&mut counting, &own, arguments.ties, &mut ranks, &mut vec![0; n]);
        if arguments.fractions {
            ranks.iter_mut().for_each(|rank| *rank /= tally.whole as f64);
        }
        let comparisons = comparisons + counting.count();
        if run.format == Format::Csv {
            write_rows(out, &keys, &ranks, std::mem::take(&mut is_first))?;
        } else if run.names {
            write_object(out, &keys, &ranks, run, comparisons)?;
        } else {
            keys.spread(ranks.into_iter(), f64::NAN, &mut spread);
            write_object(out, &keys, &spread, run, comparisons)?;
        }
        totals.add(comparisons, n);
    }
    keys.report_gaps("gets no rank");
    if run.count {
        totals.report(ordering.profile());
    }
    Ok(())
}

fn write_rank(out: &mut dyn Write, rank: f64, none: &str) -> io::Result<()> {
    if rank.is_nan() { out.write_all(none.as_bytes()) } else { write!(out, "{rank}") }
}

/// The table again, with a rank in place of each key.
fn write_rows(out: &mut dyn Write, keys: &Keys, ranks: &[f64], is_first: bool) -> io::Result<()> {
    let [heading, labels] =
        [&keys.labels.names, &keys.labels.cells].map(|cells| labels::join(cells, "", ","));
    if let Some(long) = &keys.long {
        if is_first {
            writeln!(out, "{heading}{},rank", csv(&long.id_name))?;
        }
        return ranks.iter().zip(0..).try_for_each(|(&rank, key)| {
            write!(out, "{labels}{},", csv(keys.name(key)))?;
            write_rank(out, rank, "")?;
            writeln!(out)
        });
    } else if is_first && !keys.names.is_empty() {
        write!(out, "{heading}")?;
        write_list(out, &keys.names, |out, name| out.write_all(csv(name).as_bytes()))?;
        writeln!(out)?;
    }
    write!(out, "{labels}")?;
    write_list(out, ranks, |out, &rank| write_rank(out, rank, ""))?;
    writeln!(out)
}

fn write_object(
    out: &mut dyn Write,
    keys: &Keys,
    ranks: &[f64],
    run: &Run,
    comparisons: u64,
) -> io::Result<()> {
    write!(out, r#"{{"ranks":"#)?;
    write_array(out, ranks, |out, &rank| write_rank(out, rank, "null"))?;
    if run.names {
        write!(out, r#","names":"#)?;
        write_array(out, 0..ranks.len() as u32, |out, key| {
            write!(out, "{}", json(keys.name(key)))
        })?;
    }
    if run.count {
        write!(out, r#","comparisons":{comparisons}"#)?;
    }
    labels::write_json(&keys.labels, out)?;
    writeln!(out, "}}")
}
