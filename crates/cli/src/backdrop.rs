//! What is behind transparent flames, in an output that cannot be transparent.

use std::path::Path;

use fractal_flames_engine::draw::Ground;
use fractal_flames_engine::{Artwork, Video};

use crate::{Result, files, refuse_if};

/// Refuses `--transparent` for a video that cannot be.
pub fn check_transparent(is_wanted: bool, video: &Path) -> Result<()> {
    refuse_if(
        is_wanted && !Video::can_be_transparent(video),
        "an .mp4 cannot be transparent; write a .webm, a .mov, a .gif or a folder of PNG frames",
    )
}

/// A ground on which all the artworks show, if any needs one. It says which.
pub fn choose_ground(artworks: &[Artwork], output: &Path) -> Option<Ground> {
    let ground = Artwork::visible_ground(artworks, &files::variations())?;
    files::warn(output, [format!("this format cannot be transparent, so the background is {}", ground.name)]);
    Some(ground)
}

/// For a video whose frames are not all known at its start. It is chosen by the first, so that it never flickers.
#[derive(Clone, Copy)]
pub enum Backdrop {
    /// The output can be transparent.
    Clear,
    Ground(Ground),
    /// The first frame needed none.
    Black,
}

impl Backdrop {
    /// `opaque_output` names an output that cannot be transparent, if there is one.
    pub fn new(first: &Artwork, opaque_output: Option<&Path>) -> Self {
        let Some(output) = opaque_output else { return Self::Clear };
        choose_ground(std::slice::from_ref(first), output).map_or(Self::Black, Self::Ground)
    }

    pub fn behind(self, mut artwork: Artwork) -> Artwork {
        match self {
            Self::Clear => artwork,
            Self::Black => artwork.opaque(),
            Self::Ground(ground) => {
                ground.put_under(&mut artwork);
                artwork
            }
        }
    }
}
