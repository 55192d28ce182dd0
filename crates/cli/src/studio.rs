//! The flags of `flames studio`, which only the full build can open.

use std::path::PathBuf;

use clap::Args;

use crate::arguments::{self, BackendName, Size};
use crate::{Build, Result, stdio};

/// Open the editor, to watch and steer the learning
#[derive(Args)]
pub struct Studio {
    /// A flame file to open (FILE#N takes one of its flames), or a picture to learn
    pub file: Option<PathBuf>,
    /// The window's size
    #[arg(long, value_name = "WxH", value_parser = arguments::size, default_value = "1280x720")]
    pub size: Size,
    /// Where the work runs
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
}

impl Studio {
    pub(crate) fn run(self, build: &dyn Build) -> Result<()> {
        build.studio(Self { file: self.file.as_deref().map(stdio::real_path).transpose()?, ..self })
    }
}
