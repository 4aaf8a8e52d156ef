//! Reads a table as keys or as points, with the binary's own modules. The last byte picks the options.
#![no_main]
#![allow(dead_code, unused_imports, unused_macros, reason = "the commands are left out")]

#[path = "../../../std-shim/src/bin/selfimp/failure.rs"]
mod failure;
#[path = "../../../std-shim/src/bin/selfimp/input/mod.rs"]
mod input;
#[path = "../../../std-shim/src/bin/selfimp/output"]
mod output {
    pub mod json;
    pub mod text;
}
#[path = "../../../std-shim/src/bin/selfimp/terminal.rs"]
mod terminal;

use std::io::Cursor;
use std::sync::LazyLock;

use clap::Parser;
use selfimp::Job;

use failure::Failure;
use input::form::Hints;
use input::instances::{Input, Keys, Labels, Numbering, Points};
use input::table::{Record, Table};

#[derive(Parser)]
struct Options {
    #[command(flatten)]
    hints: Hints,
}

static OPTIONS: LazyLock<[Options; 16]> = LazyLock::new(|| {
    [
        "",
        "--type i16",
        "--type u64 --gap -",
        "--type f32 --decimal comma",
        "--header yes --separator space",
        "--header no --skip 1",
        "--columns 2-",
        "--columns x*,y*,1 --labels 3",
        "--encoding shift_jis --separator é",
        "--layout long",
        "--layout list",
        "--layout pairs",
        "--frame 2 --id 1",
        "--x 3 --y 4",
        "--id 1 --columns 2-",
        "--plane xz",
    ]
    .map(|line| Options::parse_from(["table"].into_iter().chain(line.split_whitespace())))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&pick, bytes)) = bytes.split_last() else { return };
    // A line feed picks the defaults, so that a plain file is a good seed.
    let options = &OPTIONS[usize::from(pick ^ b'\n') % OPTIONS.len()];
    for job in [Job::Sort, Job::Delaunay] {
        if let Err(Failure::Input(message)) = read(bytes, job, options) {
            assert!(message.starts_with("the file"), "no place in: {message}");
        }
    }
});

fn read(bytes: &[u8], job: Job, Options { hints }: &Options) -> Result<(), Failure> {
    let reading = &hints.reading;
    let table = Table::new("the file", Box::new(Cursor::new(bytes.to_vec())), job, reading)?;
    let input = Input::new(table, job, reading, reading.number, None)?;
    let numbering = [Numbering::Ids, Numbering::Numbers, Numbering::All][bytes.len() % 3];
    if job == Job::Sort {
        let mut keys = Keys::new(input, hints, numbering)?;
        while keys.advance()? {
            keys.spell(&Vec::from_iter(0..keys.ranks.len() as u32), &mut Vec::new());
            assert!(keys.names.is_empty() || keys.names.len() == keys.n);
            assert!(keys.long.is_some() || keys.ranks.len() == keys.n);
            check(&keys.labels);
        }
    } else {
        let mut input = Points::new(input, hints, numbering)?;
        while input.advance()? {
            assert_eq!(input.points.len(), input.present.len());
            assert!(input.names.is_empty() || input.names.len() == input.points.len());
            check(&input.labels);
        }
    }
    Ok(())
}

/// What is written as CSV reads back.
fn check(labels: &Labels) {
    serde_json::to_vec(&output::json::Carried(labels)).unwrap();
    for cell in labels.cells.iter().filter(|cell| !cell.starts_with('\'')) {
        let (line, mut record) = (format!("{},1", output::text::csv(cell)), Record::default());
        assert!(record.split(1, &line, ',').is_ok() && record.cell(0) == cell, "{cell:?}");
    }
}
