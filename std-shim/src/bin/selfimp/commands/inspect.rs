//! `selfimp inspect`.

use std::io::{self, Write};

use selfimp::{Group, Job, Join, Kernel, Model, Output, TrieEstimates, Tries};
use selfimp_core::{delaunay, sort};
use serde_json::{Map, json};

use crate::args::Inspect;
use crate::failure::Failure;
use crate::output::text::printable;
use crate::output::tries::{join, largest_first, leaves};

/// The most items of a list to show.
const SHOWN: usize = 8;

pub fn run(arguments: &Inspect, out: &mut dyn Write) -> Result<(), Failure> {
    let model = selfimp::load_model(&arguments.model)?;
    Ok(if arguments.json { write_json(&model, out) } else { write_text(&model, out) }?)
}

pub fn workspace_words(model: &Model) -> usize {
    if model.job() == Job::Sort {
        sort::workspace_words(model)
    } else {
        delaunay::workspace_words(model)
    }
}

fn workspace_bytes(model: &Model) -> usize {
    workspace_words(model).saturating_mul(size_of::<u64>())
}

fn write_json(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let choices = |kernel| {
        let strategy = |output| model.strategy_for(kernel, output).name();
        json!({ "keys": strategy(Output::Keys), "indices": strategy(Output::Indices) })
    };
    let plan: Map<_, _> =
        Kernel::ALL.iter().map(|&kernel| (kernel.name().into(), choices(kernel))).collect();
    let sections: Map<_, _> =
        model.sections().map(|section| (section.name.into(), section.bytes.into())).collect();
    let mut object = json!({
        "job": model.job().name(),
        "strategy": model.strategy().name(),
        "n": model.n(),
        "type": model.item_type().to_string(),
        "minimize": model.objective().name(),
        "samples": model.samples(),
        "bytes": model.as_bytes().len(),
        "workspace_bytes": workspace_bytes(model),
        "plan": plan,
        "sections": sections,
    });
    if let Some(names) = model.names() {
        object["names"] = names.collect();
    }
    if let Some(tries) = model.tries() {
        let trie = |estimates: TrieEstimates, outcomes: fn(Group<'_>) -> usize| {
            let outcomes: Vec<usize> = tries.groups().map(outcomes).collect();
            json!({ "outcomes": outcomes, "entropy": estimates.entropy, "miss_rate": estimates.miss_rate })
        };
        object["groups"] =
            tries.groups().map(|group| group.members().collect::<Vec<_>>()).collect();
        object["join"] = tries.join().name().into();
        object["fitted"] = tries.are_fitted().into();
        object["constant"] = tries.constant().collect();
        object["samples_needed"] = tries.estimates().samples_needed.into();
        object["location_tries"] =
            trie(tries.estimates().location, |group| group.location_outcomes());
        object["order_tries"] = trie(tries.estimates().order, |group| group.order_outcomes());
    }
    writeln!(out, "{object}")
}

fn write_text(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "job        {}", model.job())?;
    writeln!(out, "n          {}", model.n())?;
    if model.names().is_some() {
        writeln!(out, "names      {}", first_few(model, 0..model.n() as u32))?;
    }
    writeln!(out, "type       {}", model.item_type())?;
    writeln!(out, "strategy   {}", model.strategy())?;
    for &kernel in Kernel::ALL {
        match [Output::Keys, Output::Indices].map(|output| model.strategy_for(kernel, output)) {
            [keys, indices] if keys != indices => {
                writeln!(
                    out,
                    "           {kernel} kernel: {keys} for sort, {indices} for argsort"
                )?;
            }
            [strategy, _] if strategy != model.strategy() => {
                writeln!(out, "           {kernel} kernel: {strategy}")?
            }
            _ => {}
        }
    }
    writeln!(out, "trained    on {} samples, to minimise {}", model.samples(), model.objective())?;
    writeln!(out, "size       {} bytes", model.as_bytes().len())?;
    for section in model.sections() {
        writeln!(out, "           {:<18}{:>10}", section.name, section.bytes)?;
    }
    writeln!(out, "workspace  {} bytes", workspace_bytes(model))?;
    model.tries().map_or(Ok(()), |tries| write_tries(tries, model, out))
}

/// Items by name or by index, as many as fit on a line.
fn first_few(model: &Model, mut items: impl ExactSizeIterator<Item = u32>) -> String {
    let mut line = String::new();
    for item in items.by_ref().take(SHOWN) {
        let name = model.names().and_then(|mut names| names.nth(item as usize));
        let name = name.map_or_else(|| item.to_string(), printable);
        line += if line.is_empty() { "" } else { " " };
        line.extend(name.chars().take(16));
        if line.chars().count() > 36 {
            break;
        }
    }
    line + if items.len() > 0 { " …" } else { "" }
}

fn write_tries(tries: Tries<'_>, model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let (estimates, groups) = (tries.estimates(), largest_first(tries));
    let lone = groups.iter().filter(|group| group.members().len() == 1).count();
    writeln!(out, "groups     {}, of which {lone} have one member", groups.len())?;
    if model.samples() < estimates.samples_needed {
        writeln!(out, "           finding groups takes {} samples", estimates.samples_needed)?;
    }
    for group in groups[..groups.len() - lone].iter().take(SHOWN) {
        writeln!(
            out,
            "           {} members: {} ({})",
            group.members().len(),
            first_few(model, group.members()),
            leaves(group.order_outcomes()),
        )?;
    }
    if tries.constant().len() > 0 {
        writeln!(out, "constant   {} points", tries.constant().len())?;
    }
    writeln!(out, "join       {}", join(tries, model.job()))?;
    writeln!(
        out,
        "tries      {:<10}{:>10}{:>16}{:>18}",
        if tries.are_fitted() { "fitted" } else { "paper's" },
        "leaves",
        "entropy, bits",
        "held-out misses"
    )?;
    let locations: usize = groups.iter().map(|group| group.location_outcomes()).sum();
    let orders: usize = groups.iter().map(|group| group.order_outcomes()).sum();
    for (name, outcomes, trie) in
        [("location", locations, estimates.location), ("order", orders, estimates.order)]
    {
        if name == "location" && tries.join() == Join::Direct {
            if model.job() == Job::Delaunay {
                writeln!(out, "           {name:<10}{:>43.1}%", 100.0 * trie.miss_rate)?;
            }
            continue;
        }
        writeln!(
            out,
            "           {name:<10}{outcomes:>10}{:>16.1}{:>17.1}%",
            trie.entropy,
            100.0 * trie.miss_rate
        )?;
    }
    Ok(())
}
