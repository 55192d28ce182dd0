//! `flames render`: draw a flame file as a picture.

use std::path::PathBuf;
use std::time::Instant;

use bevy_math::prelude::*;
use clap::Args;
use fractal_flames_engine::format::format_to_write;
use fractal_flames_engine::{Artwork, FlameFile, Shape, Turntable, limits};
use image::{DynamicImage, GenericImageView};

use crate::arguments::{self, Common, Size, count};
use crate::framing::Framing;
use crate::palettes::Recoloring;
use crate::runner::Runner;
use crate::saving::Saving;
use crate::shapes::Viewing;
use crate::{Build, Result, files, print, usage};

#[derive(Args)]
pub struct Render {
    /// The flame file, or a PNG that holds a flame
    file: PathBuf,
    /// The picture to write. An .exr has floats, whose dense cores go above 1 [default: the file's name, ending in .png]
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    /// The long side, or the width and height [default: the file's]
    #[arg(long, value_name = "N|WxH", value_parser = arguments::size)]
    size: Option<Size>,
    /// Samples of each layer [default: the file's quality for each pixel]
    #[arg(long, value_name = "N", value_parser = count::<{ 1 << 53 }>)]
    samples: Option<u64>,
    /// Which flame of the file, counted from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    index: usize,
    /// Leave out the background
    #[arg(long)]
    transparent: bool,
    #[command(flatten)]
    recoloring: Recoloring,
    #[command(flatten)]
    saving: Saving,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    pub common: Common,
    /// Of a shape's map [default: the file's]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::NESTING }>, help_heading = "Shapes")]
    iterations: Option<u64>,
    #[command(flatten)]
    viewing: Viewing,
}

struct Drawn {
    picture: DynamicImage,
    /// What the picture shows, with the changes that the flags made.
    flames: FlameFile,
    /// Of each layer.
    samples: u64,
}

impl Render {
    pub fn run(mut self, build: &dyn Build) -> Result<()> {
        let output = self.output.clone().unwrap_or_else(|| files::beside(&self.file, ".png"));
        let mut file = files::load(&self.file, Some(self.index))?;
        self.recoloring.apply(&mut file.artworks)?;
        files::check_picture_name(&output)?;
        self.framing.suit(format_to_write(&output)?)?;
        if files::is_same(&self.file, &output) {
            let cause = "this is the file to draw; name another picture to write with -o";
            return Err(format!("{}: {cause}", output.display()).into());
        }
        if self.output.is_none() && output.exists() {
            // A fit takes its name from its target, so this may well be the target.
            return Err(format!("{} exists; name the picture to write with -o", output.display()).into());
        }
        let mut runner = Runner::new(build, &self.common.machine)?;
        let started = Instant::now();
        let Drawn { picture, flames, samples } = match file.shapes.pop() {
            Some(shape) => self.shape(shape, &mut runner)?,
            None => self.flames(files::artwork(file, &self.file)?, &mut runner)?,
        };
        let (size, seconds) = (UVec2::from(picture.dimensions()), started.elapsed().as_secs_f32());
        self.saving.save(&picture, &flames, &output)?;
        eprintln!(
            "saved {} ({}×{}, {seconds:.1} s on the {})",
            output.display(),
            size.x,
            size.y,
            runner.backend_name()
        );
        let report = serde_json::json!({
            "backend": runner.backend_name(),
            "width": size.x,
            "height": size.y,
            "samples": samples,
            "seconds": seconds,
        });
        if self.common.json { print(report) } else { Ok(()) }
    }

    fn flames(&self, artwork: Artwork, runner: &mut Runner) -> Result<Drawn> {
        self.viewing.refuse()?;
        if self.iterations.is_some() {
            return Err(usage("--iterations is for a quaternion shape; `flames convert` sets a figure's"));
        }
        let artwork = self.size.into_iter().fold(artwork, |artwork, size| size.apply(artwork));
        let mut still = self.framing.still(artwork, self.common.seed, 1.0);
        let composition = &mut still.artwork.composition;
        // A zoom has more samples drawn, as fewer of them fall in view.
        let effort = still.camera.effort(composition.size);
        if let Some(samples) = self.samples {
            composition.quality =
                (samples as f64 / effort) as f32 / composition.size.as_vec2().element_product();
        }
        if self.transparent {
            composition.background.alpha = 0.0;
        }
        let samples = self.samples.unwrap_or((effort * composition.samples() as f64) as u64);
        let flames = files::flame_file([still.artwork.clone()]);
        Ok(Drawn { picture: runner.draw_with_bar(still, "drawing")?, flames, samples })
    }

    fn shape(&self, mut shape: Shape, runner: &mut Runner) -> Result<Drawn> {
        if self.samples.is_some() {
            return Err(usage("a shape has no --samples; --cells sets its detail"));
        }
        let (controls, mut shot) =
            (&self.viewing.controls, self.viewing.shot(self.size, self.framing.shape_zoom()?));
        controls.apply(&mut shape, self.iterations)?;
        shot.background.alpha = f32::from(!self.transparent);
        let picture =
            Turntable::new(&shape, &runner.surface(&shape, controls.cells())?).draw_pixels(&shot)?;
        Ok(Drawn { picture: picture.into(), flames: FlameFile::default().with_shapes([shape]), samples: 0 })
    }
}
