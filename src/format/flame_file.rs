//! A flame file in any of the formats.

use std::io::{Read, Write};
use std::path::Path;

use super::{atomic, native};
use crate::error::{FlameError, Result, ensure};
use crate::model::{Artwork, limits};

/// The compositions in one file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FlameFile {
    /// The compositions, in the file's order. A file that was read has at least one.
    pub artworks: Vec<Artwork>,
}

impl FlameFile {
    /// A file of these compositions.
    pub fn new(artworks: impl IntoIterator<Item = Artwork>) -> Self {
        Self { artworks: artworks.into_iter().collect() }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// Names the file and the cause if it is missing, damaged or past a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let read = || {
            let file = std::fs::File::open(&path)?;
            check_size(file.metadata()?.len())?;
            let mut bytes = Vec::new();
            file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
            Self::from_bytes(&bytes)
        };
        read().map_err(|error| error.in_file(&path))
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// Names the cause if they are damaged or past a limit.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len() as u64)?;
        let text = str::from_utf8(bytes)
            .map_err(|_| FlameError::Invalid("this is not a flame file: it is not text".into()))?;
        let text = text.trim_start_matches('\u{feff}');
        ensure(!text.trim().is_empty(), || "the file is empty".into())?;
        let artworks = native::read(text)?;
        ensure(!artworks.is_empty(), || "the file holds no flames".into())?;
        Ok(Self { artworks })
    }

    /// The text of a `.flame.ron`, which reads back to exactly these numbers.
    ///
    /// # Errors
    /// Refuses what could not be read back; see [`Artwork::validate`].
    pub fn to_ron(&self) -> Result<String> {
        native::write(&self.artworks)
    }

    /// Writes a `.flame.ron`, whole or not at all.
    ///
    /// # Errors
    /// Names the file and the cause. Any old file is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write_file(path.as_ref(), |file| Ok(file.write_all(self.to_ron()?.as_bytes())?))
    }
}

pub(crate) fn check_size(bytes: u64) -> Result<()> {
    limits::check("the file's size in bytes", bytes, limits::FILE_BYTES)
}
