//! Reads a table as keys or as points, with the binary's own modules. The last byte picks the options.
#![no_main]
#![allow(dead_code, unused_imports, unused_macros, reason = "the commands are left out")]

#[path = "../../../std-shim/src/bin/selfimp/failure.rs"]
mod failure;
#[path = "../../../std-shim/src/bin/selfimp/input/mod.rs"]
mod input;
#[path = "../../../std-shim/src/bin/selfimp/output"]
mod output {
    pub mod labels;
    pub mod text;
}
#[path = "../../../std-shim/src/bin/selfimp/terminal.rs"]
mod terminal;

use std::io::Cursor;
use std::sync::LazyLock;

use clap::Parser;
use selfimp::Job;

use failure::Failure;
use input::instances::{Input, Keys, Labels, Layout, Numbering, Points};
use input::table::{Reading, Table};

#[derive(Parser)]
struct Options {
    #[arg(long, value_enum)]
    layout: Option<Layout>,
    #[command(flatten)]
    reading: Reading,
}

static OPTIONS: LazyLock<[Options; 12]> = LazyLock::new(|| {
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

fn read(bytes: &[u8], job: Job, Options { layout, reading }: &Options) -> Result<(), Failure> {
    let table = Table::new("the file", Box::new(Cursor::new(bytes.to_vec())), job, reading)?;
    let input = Input::new(table, job, reading, reading.number, None)?;
    let numbering = [Numbering::Ids, Numbering::Numbers, Numbering::All][bytes.len() % 3];
    if job == Job::Sort {
        let mut keys = Keys::new(input, reading, *layout, numbering)?;
        while keys.advance()? {
            assert_eq!(keys.texts.len(), keys.ranks.len());
            assert!(keys.names.is_empty() || keys.names.len() == keys.n);
            assert!(keys.long.is_some() || keys.ranks.len() == keys.n);
            check(&keys.labels);
        }
    } else {
        let mut input = Points::new(input, reading, *layout, numbering)?;
        while input.advance()? {
            assert_eq!(input.points.len(), input.present.len());
            assert!(input.names.is_empty() || input.names.len() == input.points.len());
            check(&input.labels);
        }
    }
    Ok(())
}

fn check(labels: &Labels) {
    let mut object = br#"{"":0"#.to_vec();
    output::labels::write_json(labels, &mut object).unwrap();
    object.push(b'}');
    serde_json::from_slice::<serde_json::Value>(&object).unwrap();
}
