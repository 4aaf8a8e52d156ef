//! Bytes to lines of text, whatever the encoding and the line ends.

use std::io::{BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::message::Place;
use crate::failure::Failure;
use crate::terminal::note;

/// Room for 2²⁴ short keys.
pub const LONGEST_LINE: usize = 256 << 20;

#[derive(Clone, Default)]
pub struct Line {
    /// From 1.
    pub number: u64,
    pub text: String,
}

pub struct Lines {
    file: String,
    reader: BufReader<Box<dyn Read>>,
    number: u64,
    after_return: bool,
    has_guessed: bool,
}

/// What a file is that starts like this, if it is no table.
fn other_kind(start: &[u8]) -> Option<&'static str> {
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, _, 0, 0, 0, ..] => {
            Some("this is UTF-32 text; save it as UTF-8")
        }
        [b'P', b'K', 3, 4, ..] => {
            Some("this is a zip archive, such as .xlsx or .npz; save the table as CSV or .npy")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("this is an .xls workbook; save the table as CSV"),
        [0x1f, 0x8b, ..] => Some("this is a gzip file; unpack it, or pipe it in with zcat"),
        _ if start.starts_with(b"SELFIMP") => Some("this is a selfimp file, not a table"),
        _ => None,
    }
}

/// UTF-16 without a byte-order mark: digits and separators have a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = start.as_chunks::<2>();
    let zeros = |at: usize| pairs.iter().filter(|pair| pair[at] == 0 && pair[1 - at] != 0).count();
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .zip(0..)
        .find(|&(_, at)| 2 * zeros(at) > pairs.len())
        .map(|found| found.0)
}

impl Lines {
    /// `start` is a copy of the first bytes of `source`.
    pub fn new(
        file: &str,
        start: &[u8],
        source: Box<dyn Read>,
        encoding: Option<&'static Encoding>,
    ) -> Result<Self, Failure> {
        if let Some(cause) = other_kind(start) {
            return Err(Failure::at(file, cause));
        }
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding.or_else(|| unmarked_utf16(start)))
            .bom_override(true)
            .utf8_passthru(true)
            .build(source);
        let reader = BufReader::with_capacity(1 << 16, Box::new(decoded) as Box<dyn Read>);
        Ok(Self { file: file.into(), reader, number: 0, after_return: false, has_guessed: false })
    }

    pub fn next(&mut self) -> Result<Option<Line>, Failure> {
        self.number += 1;
        let place = Place { file: &self.file, line: self.number };
        let mut bytes = Vec::new();
        loop {
            let chunk = self.reader.fill_buf().map_err(|error| Failure::at(&self.file, error))?;
            if chunk.is_empty() && bytes.is_empty() {
                return Ok(None);
            } else if std::mem::take(&mut self.after_return) && chunk.starts_with(b"\n") {
                self.reader.consume(1);
                continue;
            }
            let end = chunk.iter().position(|byte| matches!(byte, b'\n' | b'\r' | 0));
            let part = &chunk[..end.unwrap_or(chunk.len())];
            if bytes.len() + part.len() > LONGEST_LINE {
                let most = LONGEST_LINE >> 20;
                return Err(place.fail(format_args!("the line is longer than {most} MiB")));
            }
            bytes
                .try_reserve(part.len())
                .map_err(|_| place.fail("no memory for so long a line"))?;
            bytes.extend_from_slice(part);
            let (ending, length) = (end.map(|end| chunk[end]), part.len());
            if ending == Some(0) {
                return Err(place.fail("a zero byte: the file is damaged, or is no text"));
            }
            self.after_return = ending == Some(b'\r');
            self.reader.consume(length + usize::from(ending.is_some()));
            if ending.is_some() || length == 0 {
                break;
            }
        }
        let mut text = String::from_utf8(bytes).unwrap_or_else(|error| {
            if !std::mem::replace(&mut self.has_guessed, true) {
                note(place, "not UTF-8, so read as windows-1252; --encoding names another");
            }
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into()
        });
        // Files that were joined keep their byte-order marks, and DOS ends a file with Ctrl-Z.
        text.truncate(text.trim_end_matches('\x1a').len());
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        Ok(Some(Line { number: self.number, text }))
    }
}
