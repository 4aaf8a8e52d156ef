//! Rows of frame, id, x and y, gathered into instances.
//!
//! An id may first appear in the last row, and n counts them all. So the rows go to a temporary
//! file first, and memory holds only the ids.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use selfimp::MAX_ITEMS;

use crate::failure::Failure;
use crate::input::table::{Table, quote};
use crate::terminal::note;

/// One row of the table.
#[derive(Clone)]
pub struct Sighting {
    pub line: u64,
    pub frame: String,
    /// In the order of first appearance.
    pub id: u32,
    /// NaN for a gap.
    pub point: [f64; 2],
}

impl Sighting {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let [x, y] = self.point.map(f64::to_bits);
        let words = [self.line, self.id.into(), x, y, self.frame.len() as u64];
        out.write_all(words.map(u64::to_le_bytes).as_flattened())?;
        out.write_all(self.frame.as_bytes())
    }

    fn read(spool: &mut BufReader<File>) -> io::Result<Option<Self>> {
        if spool.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let (mut words, mut frame) = ([[0; 8]; 5], String::new());
        spool.read_exact(words.as_flattened_mut())?;
        let [line, id, x, y, length] = words.map(u64::from_le_bytes);
        spool.take(length).read_to_string(&mut frame)?;
        Ok(Some(Self { line, frame, id: id as u32, point: [x, y].map(f64::from_bits) }))
    }
}

pub struct Frames {
    /// Ascending.
    pub ids: Vec<String>,
    /// Each id's place in `ids`, in the order of first appearance.
    places: Vec<u32>,
    rows: std::iter::Peekable<Box<dyn Iterator<Item = io::Result<Sighting>>>>,
}

/// Numbers by value, and then text, with the number at its end by value: `p2` before `p10`.
fn natural_order(a: &str, b: &str) -> std::cmp::Ordering {
    let value = |text: &str| text.replace(',', ".").parse::<f64>().unwrap_or(f64::INFINITY);
    let stem = |text: &'_ str| text.trim_end_matches(|next: char| next.is_ascii_digit()).len();
    value(a)
        .total_cmp(&value(b))
        .then_with(|| (&a[..stem(a)], a.len(), a).cmp(&(&b[..stem(b)], b.len(), b)))
}

impl Frames {
    /// With no `id` column, a point is known by its place in its frame.
    pub fn gather(
        table: &mut Table,
        frame: usize,
        id: Option<usize>,
        mut read_point: impl FnMut(&mut Table) -> Result<[f64; 2], Failure>,
    ) -> Result<Self, Failure> {
        let file = table.file.clone();
        let spooling =
            |error: io::Error| Failure::at(format_args!("a temporary copy of {file}"), error);
        let mut spool = BufWriter::new(tempfile::tempfile().map_err(spooling)?);
        let (mut ids, mut last, mut within, mut is_ascending) =
            (HashMap::new(), None::<String>, 0u64, true);
        while table.advance()? {
            if let Some(&column) =
                [frame].iter().chain(&id).find(|&&column| table.cell(column).is_empty())
            {
                return Err(table.at_cell(
                    column,
                    "the cell is empty, but each row needs its frame and its id",
                ));
            }
            let frame = table.cell(frame).to_owned();
            within = if last.as_ref() == Some(&frame) { within + 1 } else { 0 };
            is_ascending &=
                within > 0 || last.as_ref().is_none_or(|last| natural_order(last, &frame).is_lt());
            let (name, next) =
                (id.map_or_else(|| within.to_string(), |id| table.cell(id).into()), ids.len());
            let id = *ids.entry(name).or_insert(next as u32);
            if ids.len() > MAX_ITEMS {
                return Err(table.at_row(selfimp::Error::TooManyItems { found: ids.len() }));
            }
            let sighting = Sighting { line: table.line(), frame, id, point: read_point(table)? };
            sighting.write(&mut spool).map_err(spooling)?;
            last = Some(sighting.frame);
        }
        let mut spool = BufReader::new(spool.into_inner().map_err(|error| spooling(error.into()))?);
        spool.rewind().map_err(spooling)?;
        let mut rows: Box<dyn Iterator<Item = _>> =
            Box::new(std::iter::from_fn(move || Sighting::read(&mut spool).transpose()));
        if !is_ascending {
            note(
                &file,
                "the frames are not in ascending order, so the rows are gathered in memory",
            );
            rows = Box::new(
                by_frame(rows.collect::<io::Result<_>>().map_err(spooling)?).into_iter().map(Ok),
            );
        }
        let mut ids: Vec<(String, u32)> = ids.into_iter().collect();
        ids.sort_by(|a, b| natural_order(&a.0, &b.0));
        let mut places = vec![0; ids.len()];
        ids.iter().zip(0..).for_each(|((_, first), place)| places[*first as usize] = place);
        Ok(Self {
            ids: ids.into_iter().map(|(name, _)| name).collect(),
            places,
            rows: rows.peekable(),
        })
    }

    /// Fills in the next frame's points, with NaN for the others, and returns its first row.
    pub fn read(
        &mut self,
        table: &Table,
        points: &mut [[f64; 2]],
    ) -> Result<Option<Sighting>, Failure> {
        let (mut first, mut lines) = (None::<Sighting>, vec![0; self.ids.len()]);
        points.fill([f64::NAN; 2]);
        while let Some(row) = self.rows.next_if(|row| {
            first
                .as_ref()
                .zip(row.as_ref().ok())
                .is_none_or(|(first, row)| first.frame == row.frame)
        }) {
            let row = row.map_err(|error| Failure::at(&table.file, error))?;
            let place = self.places[row.id as usize] as usize;
            if let earlier @ 1.. = std::mem::replace(&mut lines[place], row.line) {
                let (frame, id) = (quote(&row.frame), quote(&self.ids[place]));
                return Err(table
                    .place(row.line)
                    .fail(format_args!("frame {frame} has id {id} on line {earlier} too")));
            }
            points[place] = row.point;
            first.get_or_insert(row);
        }
        Ok(first)
    }
}

/// Numbered frames go in the order of their numbers, and others in that of first appearance.
fn by_frame(mut rows: Vec<Sighting>) -> Vec<Sighting> {
    if rows.iter().all(|row| crate::input::table::is_number(&row.frame)) {
        rows.sort_by(|a, b| natural_order(&a.frame, &b.frame));
    } else {
        let mut firsts = HashMap::new();
        rows.iter().for_each(|row| _ = firsts.entry(row.frame.clone()).or_insert(row.line));
        rows.sort_by_cached_key(|row| firsts[&row.frame]);
    }
    rows
}
