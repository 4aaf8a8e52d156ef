//! The `selfimp` command. Results go to standard output, and all else to standard error.
//!
//! `table` turns bytes into cells, `instances` turns cells into keys or points, and each command has
//! a module of its name.

mod advise;
mod answer;
mod args;
#[path = "../../atomic.rs"]
mod atomic;
mod choice;
mod delaunay;
mod demo;
mod export;
mod failure;
mod inspect;
mod instances;
mod recording;
mod sort;
mod svg;
mod table;
mod tally;
mod terminal;
mod text;
mod train;
mod value;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use args::{Arguments, Command};
use failure::Failure;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    terminal::allow_progress(matches!(command, Command::Sort(_) | Command::Delaunay(_)));
    let result = match &command {
        Command::Demo => demo::run(&mut out),
        Command::Train(arguments) => train::run(arguments),
        Command::Sort(arguments) => sort::run(arguments, &mut out),
        Command::Delaunay(arguments) => delaunay::run(arguments, &mut out),
        Command::Inspect(arguments) => inspect::run(arguments, &mut out),
        Command::Advise(arguments) => advise::run(arguments, &mut out),
        Command::Export(arguments) => export::run(arguments, &mut out),
    };
    terminal::end_progress();
    // The rows before a bad one are good, so they go out first.
    let flushed = out.flush().map_err(Failure::Output);
    result.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
