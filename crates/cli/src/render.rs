//! `flames render`: draw a flame file as a picture.

use std::path::{Path, PathBuf};
use std::time::Instant;

use bevy_math::prelude::*;
use clap::Args;
use fractal_flames_engine::{FlameFile, Shape, Shot, Turntable, limits};
use image::ImageFormat;
use serde_json::{Value, json};

use crate::arguments::{self, Common, Size, count};
use crate::changes::Changes;
use crate::framing::Framing;
use crate::overwrite::FileList;
use crate::runner::{Runner, Still};
use crate::saving::{self, Saving};
use crate::shapes::Viewing;
use crate::{Build, Result, files, interrupt, node_videos, print, refuse_if, stdio, usage};

#[derive(Args)]
pub struct Render {
    /// The flame file, or a PNG that holds a flame (FILE#N takes one of its flames)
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
    /// Which flame of the file, counted from 0 [default: 0]
    #[arg(long, value_name = "N")]
    index: Option<usize>,
    /// Draw every flame of the file, to numbered pictures. -o is then a folder, or the name to number
    #[arg(long, conflicts_with = "index")]
    all: bool,
    /// Leave out the background
    #[arg(long)]
    transparent: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    saving: Saving,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    common: Common,
    /// Of a shape's map [default: the file's]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::NESTING }>, help_heading = "Shapes")]
    iterations: Option<u64>,
    #[command(flatten)]
    viewing: Viewing,
}

/// What a picture shows, with the changes that the flags have made.
enum Scene {
    Flames {
        still: Box<Still>,
        /// Of each layer.
        samples: u64,
    },
    Shape(Shape, Shot),
}

impl Render {
    pub fn run(mut self, build: &dyn Build) -> Result<()> {
        let (path, index) = files::picked(&self.file, self.index)?;
        refuse_if(self.all && index.is_some(), "--all draws every flame; leave out the # and its number")?;
        let mut file = match self.all {
            true => files::load(&self.file, None)?,
            false => files::load_one(&self.file, self.index, ", and --all draws them all")?,
        };
        self.changes.apply_for_size(&mut file.artworks, &mut file.shapes, |own| Size::of(self.size, own))?;
        let outputs = self.outputs(path, file.entries())?;
        let new_folder = self.folder().filter(|folder| !folder.is_dir()).map(Path::to_owned);
        let format =
            if new_folder.is_some() { ImageFormat::Png } else { files::check_picture_name(&outputs[0])? };
        self.check_outputs(path, &file, &outputs)?;
        self.framing.suit(format)?;
        if self.transparent && format == ImageFormat::Jpeg {
            return Err(usage(format!(
                "{}: a JPEG cannot be transparent; write a .png",
                outputs[0].display()
            )));
        }
        let prepare = |(index, output): (usize, &PathBuf)| self.scene(file.entry(index)?, format, output);
        let scenes = outputs.iter().enumerate().map(prepare).collect::<Result<Vec<_>>>()?;

        let mut runner = Runner::new(build, &self.common.machine)?;
        if let Some(folder) = new_folder {
            std::fs::create_dir_all(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
        }
        let draw = |(scene, output): (Scene, &PathBuf)| self.draw(scene, format, output, &mut runner);
        let mut reports = scenes.into_iter().zip(&outputs).map(draw).collect::<Result<Vec<_>>>()?;
        match (self.common.json, self.all) {
            (true, true) => print(json!({ "pictures": reports })),
            (true, false) => print(reports.remove(0)),
            (false, _) => Ok(()),
        }
    }

    /// The folder that `--all` draws into, if `-o` names one.
    fn folder(&self) -> Option<&Path> {
        let is_folder = |name: &&Path| {
            name.is_dir()
                || name.extension().is_none()
                || name.to_string_lossy().ends_with(std::path::is_separator)
        };
        self.output.as_deref().filter(|_| self.all).filter(is_folder)
    }

    /// The names of so many pictures of the file at `path`.
    fn outputs(&self, path: &Path, count: usize) -> Result<Vec<PathBuf>> {
        let output = self.output.clone().unwrap_or_else(|| files::default_output(path, ".png"));
        if !self.all {
            return Ok(vec![output]);
        }
        refuse_if(stdio::is_standard(&output), "--all writes several pictures; name their folder with -o")?;
        let own_name =
            files::beside(if stdio::is_standard(path) { Path::new("flame") } else { path }, ".png");
        let (unnumbered, digits) =
            (self.folder().map_or(output, |folder| folder.join(own_name)), (count - 1).to_string().len());
        Ok((0..count).map(|index| files::marked(&unnumbered, &format!("-{index:0digits$}"))).collect())
    }

    fn check_outputs(&self, path: &Path, file: &FlameFile, outputs: &[PathBuf]) -> Result<()> {
        let videos: Vec<PathBuf> = file.artworks.iter().flat_map(node_videos::files_of).collect();
        let list = FileList::default().reads("the file to draw", [path]).writes("-o", outputs);
        node_videos::list_inputs(&videos, self.changes.list_inputs(list))
            .prints_json(self.common.json)
            .check()?;
        // A fit takes its name from its target, so this may well be the target.
        let is_taken =
            |output: &&PathBuf| self.output.is_none() && !stdio::is_standard(output) && output.exists();
        match outputs.iter().find(is_taken) {
            Some(taken) => {
                Err(format!("{} exists; name the picture to write with -o", taken.display()).into())
            }
            None => Ok(()),
        }
    }

    /// Applies the flags to a file of one entry, and refuses those that do not suit it.
    fn scene(&self, mut entry: FlameFile, format: ImageFormat, output: &Path) -> Result<Scene> {
        if let Some(shape) = entry.shapes.pop() {
            return self.shape_scene(shape);
        }
        self.viewing.refuse()?;
        let cause = "--iterations is for a quaternion shape; `flames convert` sets a figure's";
        refuse_if(self.iterations.is_some(), cause)?;
        let artwork = files::artwork(entry, &self.file)?;
        let mut artwork = self.size.into_iter().fold(artwork, |artwork, size| size.apply(artwork));
        node_videos::fill_blanks(&mut artwork);
        if format == ImageFormat::Jpeg {
            saving::make_opaque(std::slice::from_mut(&mut artwork), output);
        }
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
        if self.framing.must_warp() {
            still.subject(None)?.check_method().map_err(|error| error.in_file(&self.file))?;
        }
        Ok(Scene::Flames { still: Box::new(still), samples })
    }

    fn shape_scene(&self, mut shape: Shape) -> Result<Scene> {
        refuse_if(self.samples.is_some(), "a shape has no --samples; --cells sets its detail")?;
        let mut shot = self.viewing.shot(self.size, self.framing.shape_zoom()?);
        self.viewing.controls.apply(&mut shape, self.iterations)?;
        shot.background.alpha = f32::from(!self.transparent);
        Ok(Scene::Shape(shape, shot))
    }

    /// Draws and saves one picture, and returns its figures.
    fn draw(&self, scene: Scene, format: ImageFormat, output: &Path, runner: &mut Runner) -> Result<Value> {
        let started = Instant::now();
        let (size, samples): (UVec2, u64) = match &scene {
            Scene::Flames { still, samples } => (still.camera.size, *samples),
            Scene::Shape(_, shot) => (shot.size, 0),
        };
        let unsaved = match scene {
            Scene::Flames { still, .. } if format == ImageFormat::OpenExr => {
                // Its temporary file is there for the whole drawing, and must not be left behind.
                interrupt::catch_interrupts();
                runner.draw_exr(*still, output).map(|()| None)?
            }
            Scene::Flames { still, .. } => {
                let flames = files::flame_file([still.artwork.clone()]);
                Some((runner.draw_with_bar(*still, "drawing")?, flames))
            }
            Scene::Shape(shape, shot) => {
                let surface = runner.surface(&shape, self.viewing.controls.cells())?;
                let picture = Turntable::new(&shape, &surface).draw_pixels(&shot)?;
                Some((picture.into(), FlameFile::default().with_shapes([shape])))
            }
        };
        let (seconds, backend) = (started.elapsed().as_secs_f32(), runner.backend_name());
        unsaved.iter().try_for_each(|(picture, flames)| self.saving.save(picture, flames, output))?;
        say!("saved {} ({}×{}, {seconds:.1} s on the {backend})", output.display(), size.x, size.y);
        Ok(
            json!({ "backend": backend, "width": size.x, "height": size.y, "samples": samples, "seconds": seconds }),
        )
    }
}
