//! Writes a file whole or not at all.

use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::temporary::{self, Access};
use crate::error::{FlameError, Result, ensure};

/// Writes to a temporary name beside `path` and then renames, so that a failure or a kill leaves
/// the old file as it was.
///
/// # Errors
/// Names the file and the cause.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&mut NamedTempFile>) -> Result<()>,
) -> Result<()> {
    let attempt = || -> Result<()> {
        let mut file = temporary_beside(path)?;
        let mut buffered = BufWriter::new(&mut file);
        write(&mut buffered)?;
        buffered.flush()?;
        drop(buffered);
        put_in_place(file, path)
    };
    attempt().map_err(|error| error.in_file(path))
}

/// Where a write to `path` goes: a symbolic link stays, and its file is replaced.
fn destination(path: &Path) -> PathBuf {
    path.is_symlink().then(|| path.canonicalize().ok()).flatten().unwrap_or_else(|| path.into())
}

/// Gives a whole file its name, and the permissions of the file that it replaces.
pub(super) fn put_in_place(file: NamedTempFile, path: &Path) -> Result<()> {
    if let Ok(old) = path.metadata() {
        // Some file systems have none.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    file.as_file().sync_all()?;
    file.persist(destination(path)).map_err(|failure| failure.error)?;
    Ok(())
}

/// A new file in the folder of `path`, which is removed unless it is given that name.
///
/// # Errors
/// If nothing can be written there.
pub fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    let path = destination(path);
    ensure(path.metadata().ok().is_none_or(|old| old.is_file()), || {
        "this is there already, and is no file".into()
    })?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    temporary::create(folder, path.file_name().unwrap_or_default(), Access::Ordinary)
        .map_err(|error| FlameError::Io(format!("cannot write in its folder: {}", error.kind())))
}

/// Fails now, not after the work, if a file of this name cannot be written.
///
/// # Errors
/// Names the file and the cause.
pub fn check_writable(path: &Path) -> Result<()> {
    let check = || {
        ensure(!path.is_dir(), || "this is a folder; give the name of a file".into())?;
        match path.metadata() {
            Err(error) if error.kind() == ErrorKind::InvalidFilename => Err(error.into()),
            _ => temporary_beside(path).map(drop),
        }
    };
    check().map_err(|error| error.in_file(path))
}
