//! Lists and names in CSV, JSON and SVG. A name stays text in each.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::input::table::is_number;

/// Writes `items` with commas between them.
pub fn write_list<I>(
    out: &mut dyn Write,
    items: impl IntoIterator<Item = I>,
    mut write: impl FnMut(&mut dyn Write, I) -> io::Result<()>,
) -> io::Result<()> {
    for (at, item) in items.into_iter().enumerate() {
        out.write_all(if at > 0 { b"," } else { b"" })?;
        write(out, item)?;
    }
    Ok(())
}

/// The same, in square brackets.
pub fn write_array<I>(
    out: &mut dyn Write,
    items: impl IntoIterator<Item = I>,
    write: impl FnMut(&mut dyn Write, I) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    write_list(out, items, write)?;
    out.write_all(b"]")
}

/// What a spreadsheet would run as a formula gets an apostrophe in front. A spreadsheet may split
/// at semicolons or tabs, so those are quoted too.
pub fn csv(name: &str) -> Cow<'_, str> {
    let is_formula = name.starts_with(['=', '+', '-', '@']) && !is_number(name);
    let name: Cow<'_, str> = if is_formula { format!("'{name}").into() } else { name.into() };
    if name.contains([',', '"', '\n', ';', '\t']) {
        format!("\"{}\"", name.replace('"', "\"\"")).into()
    } else {
        name
    }
}

pub fn json(name: &str) -> String {
    serde_json::Value::from(name).to_string()
}

/// With no control characters, which a terminal would act on and XML forbids.
pub fn printable(name: &str) -> String {
    name.replace(
        |next: char| next.is_control() || matches!(next, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

pub fn xml(name: &str) -> String {
    printable(name)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
