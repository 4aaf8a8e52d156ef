//! `selfimp inspect`.

use std::io::{self, Write};

use selfimp::{Job, Kernel, Model, Output};
use selfimp_core::{delaunay, sort};
use serde_json::{Map, json};

use crate::args::Inspect;
use crate::failure::Failure;

pub fn run(arguments: &Inspect, out: &mut dyn Write) -> Result<(), Failure> {
    let model = selfimp::load_model(&arguments.model)?;
    Ok(if arguments.json { write_json(&model, out) } else { write_text(&model, out) }?)
}

fn workspace_bytes(model: &Model) -> usize {
    let words = if model.job() == Job::Sort {
        sort::workspace_words(model)
    } else {
        delaunay::workspace_words(model)
    };
    words.saturating_mul(size_of::<u64>())
}

fn write_json(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let choices = |kernel| {
        let strategy = |output| model.strategy_for(kernel, output).name();
        json!({ "keys": strategy(Output::Keys), "indices": strategy(Output::Indices) })
    };
    let plan: Map<_, _> =
        Kernel::ALL.iter().map(|&kernel| (kernel.name().into(), choices(kernel))).collect();
    let object = json!({
        "job": model.job().name(),
        "strategy": model.strategy().name(),
        "n": model.n(),
        "type": model.item_type().to_string(),
        "minimize": model.objective().name(),
        "samples": model.samples(),
        "bytes": model.as_bytes().len(),
        "workspace_bytes": workspace_bytes(model),
        "plan": plan,
    });
    writeln!(out, "{object}")
}

fn write_text(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "job        {}", model.job())?;
    writeln!(out, "n          {}", model.n())?;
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
    writeln!(out, "workspace  {} bytes", workspace_bytes(model))
}
