//! The folder in which `flames animate` keeps its unfinished work, for `--resume`.
//!
//! ```text
//! video.mp4.checkpoint/
//!     command.json           the record of the command
//!     keyframes.flame.ron    of a fit that is recorded
//!     part-000000.mp4        the stretches that are encoded
//!     frames/                the frames that are in no part yet
//! ```

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use fractal_flames_engine::format::{check_writable, write_file};
use fractal_flames_engine::{Artwork, FlameError, FlameFile};

use crate::record::{self, Record};
use crate::{Result, files};

const RECORD: &str = "command.json";
const KEYFRAMES: &str = "keyframes.flame.ron";

pub struct VideoCheckpoint {
    pub folder: PathBuf,
    record: Record,
    /// Whether the folder holds earlier work of this command, which is wanted.
    pub is_resumed: bool,
}

/// Beside the output. A folder gets it inside if it has no name, as `.`, or if nothing can be written beside it.
pub fn path_for(output: &Path) -> PathBuf {
    let is_beside = |folder: &Path| folder.exists() || !output.is_dir() || check_writable(folder).is_ok();
    let beside = output
        .file_name()
        .map(|name| output.with_file_name([name, ".checkpoint".as_ref()].join("".as_ref())));
    beside.filter(|folder| is_beside(folder)).unwrap_or_else(|| output.join(".checkpoint"))
}

/// The entries of a folder, if it is there, but for hidden ones.
pub fn visible_entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")).map(|entry| entry.path())
}

impl VideoCheckpoint {
    /// Looks at what is there, and changes nothing.
    pub fn open(folder: PathBuf, record: Record, resumes: bool) -> Result<Self> {
        let saved =
            fs::read(folder.join(RECORD)).ok().and_then(|text| serde_json::from_slice::<Record>(&text).ok());
        match &saved {
            Some(saved) if resumes => record::check_same(&folder, saved, &record)?,
            Some(_) => files::warn(&folder, ["this will be replaced; --resume goes on from it".into()]),
            None if folder.is_file() || visible_entries(&folder).next().is_some() => {
                let cause =
                    "the video's checkpoint goes here, and this is none; move it, or write to another name";
                return Err(format!("{}: {cause}", folder.display()).into());
            }
            None => {}
        }
        Ok(Self { folder, record, is_resumed: resumes && saved.is_some() })
    }

    /// The keyframes of a recorded fit. Without them the earlier frames are of no use, as no two fits are alike.
    pub fn saved_keyframes(&mut self) -> Option<Vec<Artwork>> {
        let file = self.is_resumed.then(|| FlameFile::load(self.folder.join(KEYFRAMES)).ok()).flatten();
        let file = file.filter(|file| file.register(&mut files::variations()).is_ok());
        self.is_resumed = file.is_some();
        file.map(|file| file.artworks)
    }

    /// Unless it is resumed, empties the folder and records the command, and any `keyframes` of a recorded fit.
    pub fn begin(&self, keyframes: Option<Vec<Artwork>>) -> Result<()> {
        if self.is_resumed {
            return Ok(());
        }
        self.remove()?;
        fs::create_dir_all(&self.folder).map_err(|error| FlameError::from(error).in_file(&self.folder))?;
        let text = serde_json::to_string_pretty(&self.record)?;
        let recorded = write_file(&self.folder.join(RECORD), |file| Ok(file.write_all(text.as_bytes())?));
        recorded.inspect_err(|_| _ = self.remove())?;
        if let Some(Err(error)) =
            keyframes.map(|keys| files::flame_file(keys).save(self.folder.join(KEYFRAMES)))
        {
            say!("warning: --resume would have to learn again: {error}");
        }
        Ok(())
    }

    pub fn has_keyframes(&self) -> bool {
        self.folder.join(KEYFRAMES).is_file()
    }

    pub fn frames(&self) -> PathBuf {
        self.folder.join("frames")
    }

    /// The record goes last, so that what a kill leaves is still known as a checkpoint.
    pub fn remove(&self) -> Result<(), FlameError> {
        let remove =
            |path: PathBuf| if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
        let work = visible_entries(&self.folder).filter(|path| !path.ends_with(RECORD));
        let folder = self.folder.exists().then(|| self.folder.clone());
        work.chain(folder).try_for_each(remove).map_err(|error| FlameError::from(error).in_file(&self.folder))
    }
}
