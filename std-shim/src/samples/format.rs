//! The sample file. `docs/model-format.md` in the repository specifies the bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::{error, fmt};

use super::{Item, Samples, Shape};
use crate::file::size_of_file;
use crate::{FileCause, FileError, ItemType, Job, MAX_ITEMS, Number, atomic};

const SIGNATURE: [u8; 8] = *b"SELFIMPS";
const VERSION: u16 = 1;
const HEADER_BYTES: usize = 48;

/// Counting on from here takes centuries, so no count overflows.
const MOST_SEEN: u64 = 1 << 62;

static CRC: crc::Crc<u32, crc::Table<16>> =
    crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISO_HDLC);

/// Why a file is not the samples that were asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleError {
    /// The file does not start as a sample file does.
    NotSamples,
    /// It is in a format that this release does not read.
    UnknownVersion {
        /// The file's format version.
        found: u16,
    },
    /// It holds items of another type.
    OtherItems {
        /// Whether those are keys or points.
        job: Job,
        /// The type of the keys or coordinates.
        item_type: ItemType,
    },
    /// It is shorter or longer than its header says, or its bytes have changed.
    Damaged {
        /// What is wrong.
        cause: &'static str,
    },
}

impl fmt::Display for SampleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotSamples => {
                f.write_str("not selfimp samples: the first 8 bytes are not their signature")
            }
            Self::UnknownVersion { found } => {
                write!(
                    f,
                    "the samples have format version {found}, which this release does not read"
                )
            }
            Self::OtherItems { job, item_type } => {
                write!(f, "the samples are of another type: they are for {job} on {item_type}")
            }
            Self::Damaged { cause } => write!(f, "damaged samples: {cause}"),
        }
    }
}

impl error::Error for SampleError {}

fn damaged(cause: &'static str) -> FileCause {
    FileCause::Samples(SampleError::Damaged { cause })
}

fn type_code<T: Item>() -> [u8; 6] {
    [T::JOB as u8, T::FRACTION.is_some().into(), T::NUMBER as u8, T::FRACTION.unwrap_or(0), 0, 0]
}

fn other_items(code: &[u8]) -> Option<SampleError> {
    let number = *Number::ALL.get(usize::from(code[2]))?;
    let fixed = ItemType::Fixed { bits: number, fraction: code[3] };
    Some(SampleError::OtherItems {
        job: *[Job::Sort, Job::Delaunay].get(usize::from(code[0]))?,
        item_type: *[ItemType::Plain(number), fixed].get(usize::from(code[1]))?,
    })
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes)
}

impl<T: Item> Samples<T> {
    /// Writes the collection to a file, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        self.save_with(&[], path.as_ref())
    }

    /// Reads a collection, which [`push`](Self::push) then goes on with, within the same limit. The
    /// saved state of a self-improving sorter or triangulator is such a file too.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or holds items of another type.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Ok(Self::load_with(path.as_ref())?.samples)
    }

    pub(crate) fn save_with(&self, attachment: &[u8], path: &Path) -> Result<(), FileError> {
        let written = atomic::replace(path, |out| {
            let mut digest = CRC.digest();
            let mut put = |bytes: &[u8]| {
                digest.update(bytes);
                out.write_all(bytes)
            };
            put(&[&SIGNATURE[..], &VERSION.to_le_bytes(), &type_code::<T>()].concat())?;
            let Shape { n, capacity, seen } = self.shape;
            let sizes = [n as u64, capacity as u64, seen, attachment.len() as u64];
            sizes.iter().chain(&self.serials).try_for_each(|word| put(&word.to_le_bytes()))?;
            let mut bytes = Vec::new();
            for items in self.reservoir.chunks(1024).chain(self.recent.chunks(1024)) {
                bytes.clear();
                items.iter().for_each(|item| item.write(&mut bytes));
                put(&bytes)?;
            }
            put(attachment)?;
            out.write_all(&digest.finalize().to_le_bytes())
        });
        written.map_err(|error| FileError::new(path, error))
    }

    pub(crate) fn load_with(path: &Path) -> Result<Loaded<T>, FileError> {
        let loaded = File::open(path).map_err(FileCause::from).and_then(Self::read);
        loaded.map_err(|cause| FileError::new(path, cause))
    }

    /// Memory is taken as bytes arrive, never on the header's word.
    fn read(file: File) -> Result<Loaded<T>, FileCause> {
        let mut bytes = Vec::new();
        (&file).take(HEADER_BYTES as u64).read_to_end(&mut bytes)?;
        let (shape, attached) = Self::read_header(&bytes)?;
        let items = |instances: usize| instances * shape.n * size_of::<T>();
        let (serials, older, recent) =
            (8 * shape.older(), items(shape.older()), items(shape.recent()));
        let size = ((serials + older + recent) as u64).saturating_add(attached).saturating_add(4);
        if size_of_file(&file)
            .is_some_and(|found| found != size.saturating_add(HEADER_BYTES as u64))
            || file.take(size.saturating_add(1)).read_to_end(&mut bytes)? as u64 != size
        {
            return Err(damaged("the file is not as long as its header says"));
        }
        let (content, checksum) = bytes.split_at(bytes.len() - 4);
        if CRC.checksum(content).to_le_bytes() != checksum {
            return Err(damaged("the checksum does not match"));
        }
        let (serials, rest) = content[HEADER_BYTES..].split_at(serials);
        let (older, rest) = rest.split_at(older);
        let (recent, attachment) = rest.split_at(recent);
        let decode = |bytes: &[u8]| {
            let mut items = crate::with_capacity(bytes.len() / size_of::<T>())?;
            items.extend(bytes.chunks_exact(size_of::<T>()).map(T::read));
            Ok::<_, crate::Error>(items)
        };
        let mut numbers = crate::with_capacity(shape.older())?;
        numbers.extend(words(serials));
        let samples = Self {
            serials: numbers,
            reservoir: decode(older)?,
            recent: decode(recent)?,
            ..Self::empty(shape)
        };
        let start = content.len() - attachment.len();
        bytes.truncate(bytes.len() - 4);
        bytes.drain(..start);
        Ok(Loaded { samples, attachment: bytes })
    }

    /// Also returns the size of the attachment.
    fn read_header(bytes: &[u8]) -> Result<(Shape, u64), FileCause> {
        if !bytes.starts_with(&SIGNATURE) {
            return Err(FileCause::Samples(SampleError::NotSamples));
        } else if bytes.len() < HEADER_BYTES {
            return Err(damaged("the file ends within its header"));
        }
        let (found, code) = (u16::from_le_bytes([bytes[8], bytes[9]]), &bytes[10..16]);
        if found != VERSION {
            return Err(FileCause::Samples(SampleError::UnknownVersion { found }));
        } else if code != type_code::<T>() {
            let other = other_items(code).filter(|_| code[..4] != type_code::<T>()[..4]);
            return Err(other.map_or(damaged("an unknown item type"), FileCause::Samples));
        }
        let mut words = words(&bytes[16..]);
        let [n, capacity, seen, attached] = [(); 4].map(|()| words.next().unwrap_or(0));
        if n > MAX_ITEMS as u64 || capacity == 0 || seen > MOST_SEEN {
            return Err(damaged("an impossible size in the header"));
        }
        // A limit beyond this machine's address space is as good as none.
        let most = usize::MAX / Self::instance_bytes(n as usize);
        if capacity.min(seen) > most as u64 || (capacity > most as u64 && seen > most as u64 / 4) {
            return Err(io::Error::from(io::ErrorKind::FileTooLarge).into());
        }
        let capacity = capacity.min(most as u64) as usize;
        Ok((Shape { n: n as usize, capacity, seen }, attached))
    }
}

pub(crate) struct Loaded<T> {
    pub(crate) samples: Samples<T>,
    pub(crate) attachment: Vec<u8>,
}
