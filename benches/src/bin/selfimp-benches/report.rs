//! Renews the tables in a Markdown page.
//!
//! A table stands between `<!-- selfimp-benches ARGUMENTS -->` and `<!-- end -->`. There, `DATA`
//! stands for the folder of recorded tables.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::Outcome;

const END: &str = "<!-- end -->";

pub fn renew(path: &Path, data: Option<&Path>) -> Outcome {
    let page = fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let (mut renewed, mut lines) = (String::new(), page.lines());
    while let Some(line) = lines.next() {
        renewed += &format!("{line}\n");
        let opening =
            line.strip_prefix("<!-- selfimp-benches ").and_then(|rest| rest.strip_suffix("-->"));
        if let Some(arguments) = opening {
            lines.find(|&line| line == END).ok_or_else(|| format!("no {END} follows {line}"))?;
            eprintln!("{arguments}");
            renewed += &format!("{}\n{END}\n", run(arguments, data)?);
        }
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(renewed.as_bytes())?;
    file.as_file().set_permissions(fs::metadata(path)?.permissions())?;
    Ok(file.persist(path).map(drop)?)
}

fn run(arguments: &str, data: Option<&Path>) -> Outcome<String> {
    let mut command = Command::new(env::current_exe()?);
    for argument in arguments.split_whitespace() {
        match (argument, data) {
            ("DATA", Some(data)) => command.arg("--data").arg(data),
            ("DATA", None) => continue,
            _ => command.arg(argument),
        };
    }
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("`{arguments}` failed").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
