//! Names that pick one entry of a file, as in `pack.flame#3`.

use std::ffi::OsStr;
use std::path::Path;

use super::FlameFile;
use crate::error::{Result, ensure};

/// Each way to cut a name in two at an ASCII `separator`, from the first on. The name need not be UTF-8.
pub fn splits(name: &OsStr, separator: u8) -> impl DoubleEndedIterator<Item = (&OsStr, &OsStr)> {
    let bytes = name.as_encoded_bytes();
    (0..bytes.len()).filter(move |&at| separator.is_ascii() && bytes[at] == separator).map(|at| {
        // SAFETY: the bytes of an `OsStr` may be cut just before or after an ASCII character.
        unsafe {
            let part = OsStr::from_encoded_bytes_unchecked;
            (part(&bytes[..at]), part(&bytes[at + 1..]))
        }
    })
}

impl FlameFile {
    /// The file and the index in `FILE#N`. A file that really has such a name is taken whole.
    #[doc(hidden)]
    pub fn split_index(name: &Path) -> (&Path, Option<usize>) {
        let parts = splits(name.as_os_str(), b'#').next_back().filter(|_| !name.exists());
        let picked = parts.and_then(|(file, index)| Some((Path::new(file), index.to_str()?.parse().ok()?)));
        picked.map_or((name, None), |(file, index)| (file, Some(index)))
    }

    /// The number of its compositions and shapes.
    #[doc(hidden)]
    pub fn entries(&self) -> usize {
        self.artworks.len() + self.shapes.len()
    }

    /// Whether the file that it was read from has damaged flames, which it lacks.
    #[doc(hidden)]
    pub fn has_skipped_flames(&self) -> bool {
        self.warnings.iter().any(|warning| warning.starts_with("skipped "))
    }

    /// A file of only its entry number `index`, with the warnings about that. Shapes come after compositions.
    #[doc(hidden)]
    pub fn entry(&self, index: usize) -> Result<Self> {
        let count = self.entries();
        ensure(index < count, || {
            format!("there is no flame {index}; the file holds {count}, counted from 0")
        })?;
        // A warning about a flame that was read starts with its index.
        let subject = |warning: &str| {
            warning.strip_prefix("flame ")?.split([' ', ',', ':']).next()?.parse::<usize>().ok()
        };
        let is_about_it = |warning: &&String| subject(warning).is_none_or(|subject| subject == index);
        let shape = index.checked_sub(self.artworks.len()).map(|index| self.shapes[index].clone());
        Ok(Self {
            variations: self.variations.clone(),
            nodes: self.nodes.clone(),
            warnings: self.warnings.iter().filter(is_about_it).cloned().collect(),
            ..Self::new(self.artworks.get(index).cloned()).with_shapes(shape)
        })
    }
}
