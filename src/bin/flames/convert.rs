//! `flames convert`: write a flame file in another format.

use std::path::PathBuf;

use bevy_fractal_flames::FlameFile;
use clap::Args;

use crate::{Result, files};

#[derive(Args)]
pub struct Convert {
    /// The flame file
    file: PathBuf,
    /// The file to write: .flame.ron, or flam3's .flame or .flam3
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Only this flame of the file, counted from 0 [default: all]
    #[arg(long, value_name = "N")]
    index: Option<usize>,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        files::check_flame_name(&self.output)?;
        let file = if self.index.is_some() {
            files::flame_file(files::load(&self.file, self.index)?)
        } else {
            FlameFile::load(&self.file)?
        };
        files::warn(&self.file, file.warnings.clone());
        files::warn(&self.output, file.save(&self.output)?);
        eprintln!("saved {}", self.output.display());
        Ok(())
    }
}
