//! Models in files, and what can go wrong with any file.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{error, fmt};

use crate::{Error, Model, SampleError, atomic};

/// Enough of a model's start to hold its size.
const FIRST_READ: u64 = 4096;

/// A file that could not be read or written, and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// What went wrong.
    pub cause: FileCause,
}

/// What went wrong with a file.
#[derive(Debug)]
#[non_exhaustive]
pub enum FileCause {
    /// The operating system refused.
    Io(io::Error),
    /// The file holds no model, a damaged one, or one for something else.
    Content(Error),
    /// The file holds no samples, damaged ones, or those of another type.
    Samples(SampleError),
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: impl Into<FileCause>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }
}

impl From<io::Error> for FileCause {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Error> for FileCause {
    fn from(error: Error) -> Self {
        Self::Content(error)
    }
}

impl From<SampleError> for FileCause {
    fn from(error: SampleError) -> Self {
        Self::Samples(error)
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause: &dyn fmt::Display = match &self.cause {
            FileCause::Io(error) => error,
            FileCause::Content(error) => error,
            FileCause::Samples(error) => error,
        };
        write!(f, "{}: {cause}", self.path.display())
    }
}

impl error::Error for FileError {}

/// Reads and validates a model of any kind.
///
/// # Errors
/// If the file cannot be read, or holds anything but one whole model.
pub fn load_model(path: impl AsRef<Path>) -> Result<Model, FileError> {
    read_model(path.as_ref()).map_err(|cause| FileError::new(path.as_ref(), cause))
}

/// Reads on only if the start is a model's and the file has the size that it claims, so that any
/// other large file is refused at once.
fn read_model(path: &Path) -> Result<Model, FileCause> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    (&file).take(FIRST_READ).read_to_end(&mut bytes)?;
    let expected = match selfimp_core::Model::from_bytes(&bytes) {
        Ok(_) => bytes.len(),
        Err(Error::WrongSize { expected, .. }) => expected,
        Err(error) => return Err(error.into()),
    };
    let size = size_of_file(&file);
    if size.is_none_or(|size| size == expected as u64) {
        (&file).take(expected.saturating_sub(bytes.len()) as u64).read_to_end(&mut bytes)?;
    }
    let found = match size {
        Some(size) => size,
        None => bytes.len() as u64 + io::copy(&mut file.take(u32::MAX.into()), &mut io::sink())?,
    };
    if found != expected as u64 {
        let found = found.try_into().unwrap_or(usize::MAX);
        return Err(Error::WrongSize { expected, found }.into());
    }
    Ok(crate::share(&selfimp_core::Model::from_bytes(bytes)?)?)
}

/// A pipe has none.
pub(crate) fn size_of_file(file: &File) -> Option<u64> {
    file.metadata().ok().filter(Metadata::is_file).map(|found| found.len())
}

/// Writes a model. If that fails or is cut short, a file that was at `path` stays whole.
///
/// # Errors
/// If the file cannot be written.
pub fn save_model(model: &Model, path: impl AsRef<Path>) -> Result<(), FileError> {
    atomic::replace(path.as_ref(), |out| out.write_all(model.as_bytes()))
        .map_err(|error| FileError::new(path.as_ref(), error))
}
