//! The flags that say which part of a flame is drawn, and how.

use bevy_math::DVec2;
use clap::{Args, ValueEnum};
use fractal_flames_engine::draw::Camera;
use fractal_flames_engine::{Artwork, DrawMethod, PictureDepth, limits};
use image::ImageFormat;

use crate::arguments::numbers;
use crate::runner::Still;
use crate::{Result, refuse_if, usage};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodName {
    /// Warp each layer where that gives the same picture, and else sample it
    Auto,
    /// The chaos game, which draws any flame
    Sample,
    /// Fast and free of grain, for flames of linear variations and for motifs
    Warp,
}

fn zoom(text: &str) -> Result<f64, String> {
    let zoom = text.parse().ok().filter(|zoom| (0.01..=limits::ZOOM as f64).contains(zoom));
    zoom.ok_or_else(|| format!("it must be a number from 0.01 to {:e}", limits::ZOOM))
}

fn bits(text: &str) -> Result<PictureDepth, String> {
    match text {
        "8" => Ok(PictureDepth::Eight),
        "16" => Ok(PictureDepth::Sixteen),
        _ => Err("it must be 8 or 16; for floats, write an .exr".into()),
    }
}

#[derive(Args, Clone, Copy)]
pub struct Framing {
    /// Magnify by this; at 1 the flame or shape fits the picture. A video of flames zooms from 1 to it
    #[arg(long, value_name = "X", value_parser = zoom)]
    zoom: Option<f64>,
    /// The point of the flame to zoom in on, where the long side runs from -1 to 1, with y down [default: 0,0]
    #[arg(long, value_name = "X,Y", value_parser = numbers::<f64, 2>, allow_hyphen_values = true)]
    center: Option<[f64; 2]>,
    /// How flames are drawn [default: auto]
    #[arg(long, value_enum)]
    method: Option<MethodName>,
    /// Bits a channel. 16 is for a PNG or a TIFF that will be graded [default: 8]
    #[arg(long, value_name = "8|16", value_parser = bits)]
    depth: Option<PictureDepth>,
}

impl Framing {
    /// The zoom of a shape, which takes no other of these flags.
    pub fn shape_zoom(&self) -> Result<Option<f32>> {
        const LARGEST: f64 = 100.0;
        let cause = "--center and --method are for flames, not for a quaternion shape";
        refuse_if(self.center.is_some() || self.method.is_some(), cause)?;
        let cause = "a quaternion shape is drawn with 8 bits; --depth 16 and .exr are for flames";
        refuse_if(self.is_deep(), cause)?;
        if self.zoom.is_some_and(|zoom| zoom > LARGEST) {
            return Err(usage(format!("a shape's --zoom must be a number from 0.01 to {LARGEST}")));
        }
        Ok(self.zoom.map(|zoom| zoom as f32))
    }

    /// Takes the depth that a file of this format has, or refuses one that it cannot have.
    pub fn suit(&mut self, format: ImageFormat) -> Result<()> {
        match (format, self.depth) {
            (ImageFormat::OpenExr, Some(PictureDepth::Eight)) => {
                Err(usage("an .exr has floats; leave out --depth"))
            }
            (ImageFormat::OpenExr, _) => {
                self.depth = Some(PictureDepth::Float);
                Ok(())
            }
            (ImageFormat::Png | ImageFormat::Tiff, _) | (_, None | Some(PictureDepth::Eight)) => Ok(()),
            _ => Err(usage("--depth 16 needs a .png or a .tiff")),
        }
    }

    /// Whether a channel has more than 8 bits.
    pub fn is_deep(&self) -> bool {
        self.depth.is_some_and(|depth| depth != PictureDepth::Eight)
    }

    pub fn must_warp(&self) -> bool {
        self.method == Some(MethodName::Warp)
    }

    pub fn is_a_dive(&self) -> bool {
        self.zoom.is_some_and(|zoom| zoom != 1.0)
    }

    /// The picture of an artwork, at this share of the way from the whole of it to what the flags ask for.
    pub fn still(&self, artwork: Artwork, seed: u64, share: f64) -> Still {
        let (end, target) = (self.zoom.unwrap_or(1.0), self.center.map_or(DVec2::ZERO, DVec2::from));
        // The zoom grows by the same factor in each frame. The target slides to the middle of the picture at
        // an even pace, and so never leaves it.
        let zoom = end.powf(share);
        let center = if self.is_a_dive() { target - (1.0 - share) * target / zoom } else { target };
        let method = match self.method {
            None | Some(MethodName::Auto) => DrawMethod::Auto,
            Some(MethodName::Sample) => DrawMethod::Sample,
            Some(MethodName::Warp) => DrawMethod::Warp,
        };
        Still {
            camera: Camera { center, zoom, size: artwork.composition.size },
            method,
            depth: self.depth.unwrap_or_default(),
            warns: true,
            ..Still::new(artwork, seed)
        }
    }
}
