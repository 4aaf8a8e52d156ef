//! The `selfimp` command. Results go to standard output, and all else to standard error.

mod args;
mod delaunay;
mod demo;
mod export;
mod failure;
mod inspect;
mod learner;
mod sort;
mod table;
mod tally;
mod train;
mod value;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use args::{Arguments, Command};
use failure::Failure;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut out = BufWriter::new(io::stdout().lock());
    let result = match &command {
        Command::Demo => demo::run(&mut out),
        Command::Train(arguments) => train::run(arguments),
        Command::Sort(arguments) => sort::run(arguments, &mut out),
        Command::Delaunay(arguments) => delaunay::run(arguments, &mut out),
        Command::Export(arguments) => export::run(arguments, &mut out),
        Command::Inspect(arguments) => inspect::run(arguments, &mut out),
    };
    // The rows before a bad one are good, so they go out first.
    let flushed = out.flush().map_err(Failure::Output);
    result.and(flushed).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// Tells the user something that is no result. If standard error is closed, nobody is listening.
fn tell(message: std::fmt::Arguments<'_>) {
    _ = writeln!(io::stderr(), "{message}");
}
