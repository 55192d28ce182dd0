//! `flames render`: draw a flame file as a picture.

use std::path::PathBuf;
use std::time::Instant;

use bevy_fractal_flames::save_picture;
use clap::Args;

use crate::arguments::{self, Common, Size, count};
use crate::headless::Headless;
use crate::{Result, files, print};

#[derive(Args)]
pub struct Render {
    /// The flame file
    file: PathBuf,
    /// The picture to write [default: the file's name, ending in .png]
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
    common: Common,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let output = self.output.clone().unwrap_or_else(|| files::beside(&self.file, ".png"));
        let mut artwork = files::load_artwork(&self.file, self.index)?;
        files::check_picture_name(&output)?;
        if self.output.is_none() && output.exists() {
            // A fit takes its name from its target, so this may well be the target.
            return Err(format!("{} exists; name the picture to write with -o", output.display()).into());
        }
        if let Some(size) = self.size {
            artwork = size.apply(artwork);
        }
        let composition = &mut artwork.composition;
        if let Some(samples) = self.samples {
            composition.quality = samples as f32 / composition.size.as_vec2().element_product();
        }
        if self.transparent {
            composition.background.alpha = 0.0;
        }
        let (size, samples) = (composition.size, self.samples.unwrap_or(composition.samples()));
        let mut app = Headless::new(&self.common)?;
        let started = Instant::now();
        let picture = app.draw(artwork, self.common.seed, "drawing")?;
        let seconds = started.elapsed().as_secs_f32();
        save_picture(&picture, &output)?;
        eprintln!(
            "saved {} ({}×{}, {seconds:.1} s on the {})",
            output.display(),
            size.x,
            size.y,
            app.backend_name()
        );
        let report = serde_json::json!({
            "backend": app.backend_name(),
            "width": size.x,
            "height": size.y,
            "samples": samples,
            "seconds": seconds,
        });
        if self.common.json { print(report) } else { Ok(()) }
    }
}
