//! Runs the binary in a scratch folder, and checks what it prints.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Output};

use selfimp::Strategy;
use selfimp_tests::{Answer, Stream, stable_order};
use serde_json::{Value, from_value, json};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_selfimp"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    pub fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Output {
        fs::write(self.path("input"), input).unwrap();
        self.command(arguments).stdin(File::open(self.path("input")).unwrap()).output().unwrap()
    }

    /// Standard error.
    pub fn notes(&self, arguments: &str, input: impl AsRef<[u8]>) -> String {
        String::from_utf8(self.run(arguments, input).stderr).unwrap()
    }

    pub fn fail(&self, arguments: &str, input: impl AsRef<[u8]>, message: &str) {
        let output = self.run(arguments, input);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && error.contains(message), "{message}\n{error}");
    }

    pub fn succeed(&self, arguments: &str, input: impl AsRef<[u8]>) -> String {
        let output = self.run(arguments, input);
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, arguments: &str, input: impl AsRef<[u8]>) -> Vec<Value> {
        self.succeed(arguments, input)
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

pub fn csv(values: &[f64], width: usize) -> String {
    values
        .chunks(width)
        .map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

/// A NumPy array.
pub fn npy(code: &str, is_by_columns: bool, shape: &str, values: &[u8]) -> Vec<u8> {
    let order = if is_by_columns { "True" } else { "False" };
    let header = format!("{{'descr': '{code}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), values].concat()
}

/// Trains, and returns the objects for `unseen`: first plain, then counted.
fn answers(
    job: &str,
    samples: &[f64],
    unseen: &[f64],
    width: usize,
    strategy: Strategy,
) -> Vec<Value> {
    let folder = Folder::new();
    folder.succeed(&format!("train {job} - -o model --strategy {strategy}"), csv(samples, width));
    let run = |count| {
        folder.json(&format!("{job} - --model model --format jsonl {count}"), csv(unseen, width))
    };
    let objects = [run(""), run("--count")].concat();
    assert_eq!(objects.len(), 2 * unseen.len() / width);
    objects
}

pub fn assert_sorts(stream: &Stream<f64>, strategy: Strategy) {
    let objects = answers("sort", stream.samples(), stream.unseen(), stream.n, strategy);
    for (object, keys) in objects.iter().zip(stream.unseen().chunks(stream.n).cycle()) {
        let order = stable_order(keys, f64::total_cmp);
        let values: Vec<f64> = order.iter().map(|&index| keys[index as usize]).collect();
        assert_eq!(
            [&object["order"], &object["values"]],
            [&json!(order), &json!(values)],
            "{}, {strategy}",
            stream.name
        );
    }
}

pub fn assert_triangulates(stream: &Stream<[f64; 2]>, strategy: Strategy) {
    let (samples, unseen) = (stream.samples().as_flattened(), stream.unseen().as_flattened());
    let objects = answers("delaunay", samples, unseen, 2 * stream.n, strategy);
    for (object, points) in objects.into_iter().zip(stream.unseen().chunks(stream.n).cycle()) {
        answer(object).check(points);
    }
}

pub fn answer(mut object: Value) -> Answer {
    Answer {
        triangles: from_value(object["triangles"].take()).unwrap(),
        hull: from_value(object["hull"].take()).unwrap(),
        duplicates: from_value(object["duplicates"].take()).unwrap(),
    }
}
