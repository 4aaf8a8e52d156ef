//! Models in files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{error, fmt};

use crate::{Error, Model};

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
}

impl FileError {
    fn io(path: &Path, error: io::Error) -> Self {
        Self { path: path.into(), cause: FileCause::Io(error) }
    }

    pub(crate) fn content(path: &Path, error: Error) -> Self {
        Self { path: path.into(), cause: FileCause::Content(error) }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            FileCause::Io(error) => write!(f, "{}: {error}", self.path.display()),
            FileCause::Content(error) => write!(f, "{}: {error}", self.path.display()),
        }
    }
}

impl error::Error for FileError {}

/// Reads and validates a model of any kind.
///
/// # Errors
/// If the file cannot be read, or holds anything but one whole model.
pub fn load_model(path: impl AsRef<Path>) -> Result<Model, FileError> {
    let path = path.as_ref();
    let bytes = read_model_bytes(path).map_err(|error| FileError::io(path, error))?;
    Model::from_bytes(bytes.into()).map_err(|error| FileError::content(path, error))
}

/// Reads on only if the start is a model's, so that a large file of another kind is refused at once.
fn read_model_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    (&file).take(FIRST_READ).read_to_end(&mut bytes)?;
    if let Ok(_) | Err(Error::WrongSize { .. }) = selfimp_core::Model::from_bytes(&bytes) {
        file.take(u32::MAX.into()).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Writes a model. If that fails or is cut short, a file that was at `path` stays whole.
///
/// # Errors
/// If the file cannot be written.
pub fn save_model(model: &Model, path: impl AsRef<Path>) -> Result<(), FileError> {
    replace(path.as_ref(), model.as_bytes()).map_err(|error| FileError::io(path.as_ref(), error))
}

/// Writes beside the target, flushes to the disk, and renames.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device is written to, not replaced.
        return fs::write(path, bytes);
    }
    let target = if old.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let create = |name: &Path| File::options().write(true).create_new(true).open(name);
    let mut draft = tempfile::Builder::new().make_in(target.parent().unwrap_or(&target), create)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}
