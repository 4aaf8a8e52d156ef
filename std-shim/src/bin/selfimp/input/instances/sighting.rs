//! One row of a long table, and its form in a temporary file.

use std::io::{self, BufRead, Read, Write};

use super::name::Name;

/// A key or a point, as it was read.
#[derive(Default)]
pub struct Observed {
    /// A key's rank, or the bits of x and y. `None` for a gap.
    pub words: Option<[u64; 2]>,
    /// A key as it was written.
    pub text: String,
}

pub struct Sighting {
    pub line: u64,
    pub frame: Name,
    pub id: Name,
    pub observed: Observed,
}

impl Sighting {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (texts, words) =
            ([&self.frame.text, &self.id.text, &self.observed.text], self.observed.words);
        let ([x, y], [frame, id, text]) =
            (words.unwrap_or_default(), texts.map(|text| text.len() as u64));
        let head = [self.line, words.is_some().into(), x, y, frame, id, text];
        out.write_all(head.map(u64::to_le_bytes).as_flattened())?;
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))
    }

    pub fn read(spool: &mut dyn BufRead) -> io::Result<Option<Self>> {
        if spool.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut head = [[0; 8]; 7];
        spool.read_exact(head.as_flattened_mut())?;
        let [line, has_value, x, y, frame, id, text] = head.map(u64::from_le_bytes);
        let mut next = |length: u64| io::read_to_string((&mut *spool).take(length));
        let (frame, id) = (Name::new(next(frame)?), Name::new(next(id)?));
        let observed = Observed { words: (has_value > 0).then_some([x, y]), text: next(text)? };
        Ok(Some(Self { line, frame, id, observed }))
    }
}
