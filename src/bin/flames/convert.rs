//! `flames convert`: write a flame file in another format.

use std::path::PathBuf;

use bevy_fractal_flames::{Figure, FlameFile, limits};
use clap::Args;

use crate::arguments::count;
use crate::{Result, files, usage};

#[derive(Args)]
pub struct Convert {
    /// The flame file
    file: PathBuf,
    /// The file to write: .flame.ron, flam3's .flame or .flam3, or .svg for curves and L-systems
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Only this flame of the file, counted from 0 [default: all]
    #[arg(long, value_name = "N")]
    index: Option<usize>,
    /// The depth of curves and L-systems, or the iterations of Julia sets [default: the file's]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::ITERATIONS }>)]
    iterations: Option<u64>,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        if self.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
            files::check_writable(&self.output)?;
        } else {
            files::check_flame_name(&self.output)?;
        }
        let mut file = if self.index.is_some() {
            files::flame_file(files::load(&self.file, self.index)?)
        } else {
            FlameFile::load(&self.file)?
        };
        if let Some(iterations) = self.iterations {
            let flames = file.artworks.iter_mut().flat_map(|artwork| &mut artwork.flames);
            let figures: Vec<&mut Figure> = flames.filter_map(|flame| flame.figure.as_mut()).collect();
            if figures.is_empty() {
                return Err(usage(
                    "--iterations is for curves, L-systems and Julia sets, and this file has none",
                ));
            }
            figures.into_iter().try_for_each(|figure| figure.set_depth(iterations as u32))?;
        }
        files::warn(&self.file, file.warnings.clone());
        files::warn(&self.output, file.save(&self.output)?);
        eprintln!("saved {}", self.output.display());
        Ok(())
    }
}
