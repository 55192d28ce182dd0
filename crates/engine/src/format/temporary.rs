//! Temporary files that do not pile up.
//!
//! A process that is killed cannot remove its temporary files. So their names follow from their purpose, and
//! the next process with that purpose removes any that nobody holds.

use std::ffi::OsStr;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

/// The names that are always checked for abandoned files. One job holds two or three at once.
const SWEPT_NAMES: u32 = 8;
/// More than the processes that could have one purpose at once.
const MOST_NAMES: u32 = 4096;

/// Who may read a file.
#[derive(Clone, Copy)]
pub(super) enum Access {
    /// For one that will become an ordinary file.
    Ordinary,
    Private,
}

/// A new private file in the system's folder for temporary files. It is removed when it is dropped.
///
/// # Errors
/// If that folder cannot be written to.
pub fn scratch_file(purpose: &str) -> io::Result<NamedTempFile> {
    create(&std::env::temp_dir(), purpose.as_ref(), Access::Private)
}

/// A new hidden file in `folder`. It is removed when it is dropped.
pub(super) fn create(folder: &Path, purpose: &OsStr, access: Access) -> io::Result<NamedTempFile> {
    // The purpose may be a file's name, and already as long as a name can be.
    let (folder, checksum) = (std::path::absolute(folder)?, crc32fast::hash(purpose.as_encoded_bytes()));
    let path = |number: u32| folder.join(format!(".flames-{checksum:08x}-{number}.tmp"));
    (0..SWEPT_NAMES).for_each(|number| remove_if_abandoned(&path(number)));
    for path in (0..MOST_NAMES).map(path) {
        remove_if_abandoned(&path);
        match options(access).open(&path) {
            Ok(file) if hold(&file, &path) => {
                return Ok(NamedTempFile::from_parts(file, TempPath::try_from_path(path)?));
            }
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

fn options(access: Access) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create_new(true);
    if let Access::Private = access {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options
}

/// Whether an open file is still the one that has this name.
#[cfg(unix)]
fn has_name(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let both = file.metadata().ok().zip(path.symlink_metadata().ok());
    both.is_some_and(|(open, named)| (open.dev(), open.ino()) == (named.dev(), named.ino()))
}

/// Marks a new file as in use, by a lock that ends with the process. It fails if another process has just taken
/// the file for an abandoned one. On a file system without locks, nobody does.
#[cfg(unix)]
fn hold(file: &File, path: &Path) -> bool {
    !matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) && has_name(file, path)
}

#[cfg(unix)]
fn remove_if_abandoned(path: &Path) {
    if path.symlink_metadata().is_ok_and(|about| about.is_file())
        && let Ok(file) = OpenOptions::new().write(true).open(path)
        && file.try_lock().is_ok()
        && has_name(&file, path)
    {
        let _ = std::fs::remove_file(path);
    }
}

/// Windows knows that a file is open, and a lock there would keep ffmpeg from writing to it.
#[cfg(not(unix))]
fn hold(_file: &File, _path: &Path) -> bool {
    true
}

#[cfg(not(unix))]
fn remove_if_abandoned(_path: &Path) {
    #[cfg(windows)]
    {
        use std::os::windows::fs::OpenOptionsExt;
        const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
        // Opening it without sharing fails while anyone else has it open.
        let _ =
            OpenOptions::new().read(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE).open(_path);
    }
}
