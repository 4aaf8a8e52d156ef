//! NumPy's `.npy`: the first axis counts the rows, and the others are flattened.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use selfimp::{Job, MAX_ITEMS, Number};

use super::message::{Place, quote};
use super::record::Record;
use super::text::unsplit;
use crate::failure::Failure;

pub const SIGNATURE: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: u32 = 1 << 16;

/// The most bytes of a column-major array to hold at once.
const BLOCK_BYTES: usize = 1 << 20;

pub struct Npy {
    file: String,
    source: BufReader<Box<dyn Read>>,
    pub number: Number,
    /// Whether f32 values will be read as f32, so that their shortest text is exact.
    pub keeps_f32: bool,
    size: usize,
    is_big_endian: bool,
    rows: u64,
    /// The second and third axes.
    shape: [usize; 2],
    /// A copy that can be read in any order, of a column-major array.
    columns: Option<File>,
    block: Vec<u8>,
    row: u64,
}

/// What follows `key` in the header, which is a Python dictionary.
fn entry<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = header.split_once(key)?;
    Some(rest.split_once(':')?.1.trim_start())
}

fn read_header(source: &mut impl Read) -> io::Result<String> {
    let (mut start, mut length) = ([0; 8], [0; 4]);
    source.read_exact(&mut start)?;
    source.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }])?;
    let length = u32::from_le_bytes(length);
    if length > LONGEST_HEADER || !(1..=3).contains(&start[6]) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut header = vec![0; length as usize];
    source.read_exact(&mut header)?;
    Ok(String::from_utf8_lossy(&header).into())
}

impl Npy {
    pub fn new(file: &str, source: Box<dyn Read>, job: Job) -> Result<Self, Failure> {
        let mut source = BufReader::new(source);
        let damaged = || Failure::at(file, "the .npy header is damaged or cut short");
        let header = read_header(&mut source).map_err(|_| damaged())?;
        let description = entry(&header, "descr").ok_or_else(damaged)?;
        let code =
            description.strip_prefix(['\'', '"']).and_then(|rest| rest.split(['\'', '"']).next());
        let known = |code: &str| {
            let size: u8 = code.get(2..)?.parse().ok()?;
            let name = format!("{}{}", code.get(1..2)?, 8 * u32::from(size));
            Some((*Number::ALL.iter().find(|number| number.name() == name)?, usize::from(size)))
        };
        let (number, size) = code.and_then(known).ok_or_else(|| {
            let found = code.map_or("records".into(), quote);
            Failure::at(
                file,
                format_args!("the array holds {found}, not integers, float32 or float64"),
            )
        })?;
        let axes = entry(&header, "shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')'));
        let axes =
            axes.ok_or_else(damaged)?.0.split(',').map(str::trim).filter(|axis| !axis.is_empty());
        let axes: Vec<u64> = axes
            .map(|axis| axis.trim_end_matches('L').parse())
            .collect::<Result<_, _>>()
            .map_err(|_| damaged())?;
        let [rows, second, third] = match axes[..] {
            [length] => [1, length, 1],
            [rows, length] => [rows, length, 1],
            [rows, length, 2] if job == Job::Delaunay => [rows, length, 2],
            _ => {
                let wanted = if job == Job::Sort {
                    "(instances, keys)"
                } else {
                    "(instances, points, 2) or (points, 2)"
                };
                return Err(Failure::at(
                    file,
                    format_args!("the array's shape is {axes:?}, but {wanted} is needed"),
                ));
            }
        };
        let most = MAX_ITEMS as u64 * if job == Job::Sort { 1 } else { 2 };
        if !(1..=most).contains(&second.saturating_mul(third)) {
            return Err(Failure::at(
                file,
                format_args!(
                    "the array's shape is {axes:?}, but an instance has 1 to {MAX_ITEMS} items"
                ),
            ));
        }
        let mut npy = Self {
            file: file.into(),
            source,
            number,
            keeps_f32: true,
            size,
            is_big_endian: code.is_some_and(|code| code.starts_with('>')),
            rows,
            shape: [second as usize, third as usize],
            columns: None,
            block: Vec::new(),
            row: 0,
        };
        if entry(&header, "fortran_order").ok_or_else(damaged)?.starts_with("True") {
            npy.spool().map_err(|error| Failure::at(file, error))?;
        }
        Ok(npy)
    }

    pub fn width(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    pub fn has_point_axis(&self) -> bool {
        self.shape[1] == 2
    }

    fn spool(&mut self) -> io::Result<()> {
        let mut copy = tempfile::tempfile()?;
        let (found, row) =
            (io::copy(&mut self.source, &mut copy)?, (self.width() * self.size) as u64);
        if self.rows.checked_mul(row) != Some(found) {
            return Err(io::Error::other("the array is not as long as its header says"));
        }
        self.columns = Some(copy);
        Ok(())
    }

    /// Has the current row in `block`, and returns where its first value is, and the step between
    /// values, in values.
    fn fetch(&mut self) -> io::Result<[usize; 2]> {
        let (width, size) = (self.width(), self.size);
        let Some(columns) = &mut self.columns else {
            self.block.clear();
            let found =
                self.source.by_ref().take((width * size) as u64).read_to_end(&mut self.block)?;
            return if found == width * size {
                Ok([0, 1])
            } else {
                Err(io::Error::other("the array ends early"))
            };
        };
        let most = (BLOCK_BYTES / (width * size)).max(1) as u64;
        let first = self.row - self.row % most;
        let rows = most.min(self.rows - first) as usize;
        if self.row == first {
            self.block.resize(rows * width * size, 0);
            for (cell, part) in self.block.chunks_mut(rows * size).enumerate() {
                let column = cell / self.shape[1] + cell % self.shape[1] * self.shape[0];
                columns.seek(SeekFrom::Start((column as u64 * self.rows + first) * size as u64))?;
                columns.read_exact(part)?;
            }
        }
        Ok([(self.row - first) as usize, rows])
    }

    /// Gives each value as text that reads back exactly. A row's number stands for its line.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Failure> {
        if self.row == self.rows {
            return match self.source.read(&mut [0]) {
                Ok(0) => Ok(false),
                _ => Err(Failure::at(&self.file, "there are bytes after the array")),
            };
        }
        let fetched = self.fetch();
        self.row += 1;
        let place = Place { file: &self.file, line: self.row };
        let [first, step] = fetched.map_err(|error| place.fail(error))?;
        let mut text = String::new();
        record.clear(self.row);
        for value in self.block.chunks(self.size).skip(first).step_by(step) {
            let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = if self.is_big_endian {
                value.iter().fold(0, join)
            } else {
                value.iter().rfold(0, join)
            };
            let spare = 64 - 8 * self.size;
            let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits));
            text.clear();
            _ = match self.number {
                Number::F32 if self.keeps_f32 => write!(text, "{single:?}"),
                Number::F32 => write!(text, "{:?}", f64::from(single)),
                Number::F64 => write!(text, "{double:?}"),
                Number::U8 | Number::U16 | Number::U32 | Number::U64 => write!(text, "{bits}"),
                _ => write!(text, "{}", ((bits << spare) as i64) >> spare),
            };
            record.push(&text).map_err(|cause| unsplit(place, cause))?;
        }
        Ok(true)
    }
}
