//! The flags that change flames as they are read or made: `--palette`, and then `--set`.

use std::cell::OnceCell;
use std::path::PathBuf;

use clap::Args;
use fractal_flames_engine::{Artwork, Palette, Shape};

use crate::assignments::Assignments;
use crate::overwrite::FileList;
use crate::{Result, palettes, refuse_if};

#[derive(Args, Clone)]
pub struct Changes {
    /// Recolour the flames by a list of colours, a built-in gradient, a picture's colours, or a palette from a .ugr, .gradient or .map file: its first, its N'th from 0, or the one of that name
    #[arg(long, value_name = palettes::VALUE_NAME)]
    pub palette: Option<PathBuf>,
    #[command(flatten)]
    pub assignments: Assignments,
    /// What `palette` names, once it has been read. A recording is changed frame by frame.
    #[arg(skip)]
    gradient: OnceCell<Palette>,
}

impl Changes {
    pub fn apply(&self, artworks: &mut [Artwork], shapes: &mut [Shape]) -> Result<()> {
        self.recolor(artworks)?;
        self.assignments.apply(artworks, shapes, false)
    }

    /// Adds the file that `--palette` names, if it names one.
    pub fn list_inputs(&self, list: FileList) -> FileList {
        palettes::list_input(self.palette.as_deref(), list)
    }

    /// Changes the colours of each flame that has a palette or copies.
    fn recolor(&self, artworks: &mut [Artwork]) -> Result<()> {
        let Some(path) = &self.palette else { return Ok(()) };
        let read = || palettes::gradient(path).map(|palette| self.gradient.get_or_init(|| palette));
        let (palette, mut has_changed) = (self.gradient.get().map_or_else(read, Ok)?, false);
        for Artwork { composition, flames, .. } in artworks {
            flames
                .iter_mut()
                .for_each(|flame| has_changed |= flame.recolor(palette, composition.background));
        }
        refuse_if(!has_changed, "--palette is for flames that have a palette, and none of these has")
    }
}
