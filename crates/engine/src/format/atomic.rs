//! Writes a file whole or not at all.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{FlameError, Result, ensure};

/// Writes to a temporary name beside `path` and then renames, so that a failure or a kill leaves
/// the old file as it was.
pub(crate) fn write_file(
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
pub(super) fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    let path = destination(path);
    ensure(path.metadata().ok().is_none_or(|old| old.is_file()), || {
        "this is there already, and is no file".into()
    })?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    #[cfg_attr(not(unix), expect(unused_mut))]
    let mut builder = tempfile::Builder::new();
    // A temporary file is private by default; this one becomes an ordinary file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
        .tempfile_in(folder)
        .map_err(|error| FlameError::Io(format!("cannot write in its folder: {}", error.kind())))
}
