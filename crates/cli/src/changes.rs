//! The flags that change flames as they are read or made: `--palette`, then `--effect`, and then `--set`.

use std::path::PathBuf;
use std::sync::OnceLock;

use bevy_math::UVec2;
use clap::Args;
use fractal_flames_engine::{Artwork, Palette, Shape};

use crate::assignments::Assignments;
use crate::effects::{self, Effects, Nodes};
use crate::overwrite::FileList;
use crate::{Result, palettes, refuse_if};

#[derive(Args, Clone)]
pub struct Changes {
    /// Recolour the flames by a list of colours, a built-in gradient, a picture's colours, or a palette from a .ugr, .gradient or .map file: its first, its N'th from 0, or the one of that name
    #[arg(long, value_name = palettes::VALUE_NAME)]
    pub palette: Option<PathBuf>,
    #[command(flatten)]
    pub effects: Effects,
    #[command(flatten)]
    pub assignments: Assignments,
    /// What `palette` and `effects` name, once they have been read. A recording is changed frame by frame.
    #[arg(skip)]
    gradient: OnceLock<Palette>,
    #[arg(skip)]
    nodes: OnceLock<Nodes>,
}

impl Changes {
    pub fn apply(&self, artworks: &mut [Artwork], shapes: &mut [Shape]) -> Result<()> {
        self.recolor(artworks)?;
        if !shapes.is_empty() {
            self.effects.refuse_for_shape()?;
        }
        let read = || self.effects.read().map(|nodes| self.nodes.get_or_init(|| nodes));
        let nodes = self.nodes.get().map_or_else(read, Ok)?;
        artworks.iter_mut().try_for_each(|artwork| nodes.add_to(artwork))?;
        self.assignments.apply(artworks, shapes, false)
    }

    /// [`apply`](Self::apply), for artworks that will be drawn at some `size`. Effects get that frame, unless they join
    /// a graph that has its own.
    pub fn apply_for_size(
        &self,
        artworks: &mut [Artwork],
        shapes: &mut [Shape],
        size: impl Fn(&Artwork) -> UVec2,
    ) -> Result<()> {
        let are_plain: Vec<bool> = artworks.iter().map(|artwork| artwork.graph.is_empty()).collect();
        self.apply(artworks, shapes)?;
        for (artwork, was_plain) in artworks.iter_mut().zip(are_plain) {
            if was_plain && !artwork.graph.is_empty() {
                effects::reframe(artwork, size(artwork));
            }
        }
        Ok(())
    }

    /// Adds the files that these flags name.
    pub fn list_inputs(&self, list: FileList) -> FileList {
        palettes::list_input(self.palette.as_deref(), self.effects.list_inputs(list))
    }

    /// Changes the colours of each flame that has a palette or copies.
    fn recolor(&self, artworks: &mut [Artwork]) -> Result<()> {
        let Some(path) = &self.palette else { return Ok(()) };
        let read = || palettes::gradient(path).map(|palette| self.gradient.get_or_init(|| palette));
        let (palette, mut has_changed) = (self.gradient.get().map_or_else(read, Ok)?, false);
        for Artwork { composition, flames, .. } in artworks {
            flames.iter_mut().for_each(|flame| has_changed |= flame.recolor(palette, composition.background));
        }
        refuse_if(!has_changed, "--palette is for flames that have a palette, and none of these has")
    }
}
