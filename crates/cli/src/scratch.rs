//! A temporary folder for unfinished work.

use std::path::{Path, PathBuf};

use fractal_flames_engine::format::{scratch_file, temporary_beside};
use tempfile::NamedTempFile;

use crate::Result;

/// A folder in which a result is made before it gets its name, or goes to standard output. It is removed when it is dropped.
pub struct ScratchFolder {
    /// The folder is named after this file. So one that a kill has left is taken over, as the file is.
    claim: NamedTempFile,
}

impl ScratchFolder {
    /// For standard output.
    pub fn new() -> Result<Self> {
        Self::named_after(scratch_file("standard output")?)
    }

    /// A hidden one, on the disk where this file will be.
    pub fn beside(file: &Path) -> Result<Self> {
        Self::named_after(temporary_beside(file).map_err(|error| error.in_file(file))?)
    }

    fn named_after(claim: NamedTempFile) -> Result<Self> {
        let folder = Self { claim };
        let _ = std::fs::remove_dir_all(folder.path());
        std::fs::create_dir(folder.path())?;
        Ok(folder)
    }

    pub fn path(&self) -> PathBuf {
        self.claim.path().with_extension("folder")
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(self.path());
    }
}
