//! `flames chase`: follow a video or a camera with flames.
//!
//! It runs in one of three ways. [`every_frame`] takes as long as it needs. [`live`] keeps up with the clock by skipping
//! frames. Both feed the [`outputs`]. On the screen, the full build does all the work.

mod every_frame;
mod follower;
mod live;
mod outputs;
mod video_output;
mod window;

use std::path::{Path, PathBuf};
use std::time::Instant;

use bevy_math::UVec2;
use clap::Args;
use fractal_flames_engine::format::{ReadOptions, VideoSource};
use fractal_flames_engine::learn::LearnSettings;
use fractal_flames_engine::learn::chase::FRAME_SIDE;
use fractal_flames_engine::{Artwork, Composition, Flame, Graph, GraphNode, Input, Video, limits};
use image::RgbaImage;

use self::follower::Follower;
use self::outputs::Outputs;
use crate::arguments::{self, Common, Size, count, fraction};
use crate::assignments::Assignments;
use crate::effects::Effects;
use crate::learning::{MOTIF_QUALITY, QUALITY, SIZE};
use crate::motifs::Motifs;
use crate::overwrite::FileList;
use crate::runner::Runner;
use crate::{Build, Result, backdrop, files, interrupt, palettes, play, print, recording, refuse_if, stdio};
use crate::{counted, usage, usage_if_invalid};

pub use self::window::LiveChase;

const DEFAULT_MOTIF: &str = "silk";
/// The value of `--motif` for the painted look.
const NO_MOTIF: &str = "none";
/// Without `--size`, the picture's long side is the source's, up to this.
const LONGEST_DEFAULT_SIDE: u32 = 1920;
/// For a source that does not say what its rate is.
const USUAL_FPS: f32 = 30.0;

#[derive(Args)]
#[command(after_help = "Keys, on the screen: up and down change the trails, Escape quits.")]
pub struct Chase {
    /// A video, an animated GIF or WebP, a folder of frames, `camera` or `camera:N`. A file of that name is ./camera
    source: PathBuf,
    /// The video: an .mp4, .webm or .mov (through ffmpeg), a .gif, or a folder for PNG frames; - streams it to standard output [default: the full screen]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Keep the flames of every frame in this .flame.ron, for `flames animate` to draw again
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Send the picture live to this URL, through ffmpeg, such as udp://127.0.0.1:9000
    #[arg(long, value_name = "URL")]
    stream: Option<String>,
    /// Show a window, not the full screen
    #[arg(long)]
    window: bool,
    /// The long side, or the width and height [default: the source's, at most 1920; 1280x720 for a window]
    #[arg(long, value_name = "N|WxH", value_parser = arguments::size)]
    size: Option<Size>,
    /// Stop after this many frames
    #[arg(long, value_name = "N", value_parser = count::<{ u32::MAX as u64 }>)]
    frames: Option<u64>,
    /// Frames a second. The source's are dropped or repeated to give this rate [default: the source's]
    #[arg(long, value_name = "N", value_parser = arguments::fps())]
    fps: Option<f32>,
    /// Leave out the background, in any format but .mp4
    #[arg(long)]
    transparent: bool,
    /// Swap left and right [default: only for a camera on the screen]
    #[arg(long, overrides_with = "no_mirror")]
    mirror: bool,
    /// Do not swap left and right
    #[arg(long)]
    no_mirror: bool,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    look: Look,
}

#[derive(Args)]
#[command(next_help_heading = "Flames")]
struct Look {
    #[arg(long, value_name = "NAME|none|random[:KIND]|FILE[#N]", default_value = DEFAULT_MOTIF, help = motif_help())]
    motif: Vec<PathBuf>,
    /// Copies, of all motifs together
    #[arg(long, value_name = "N", value_parser = count::<{ limits::COPIES }>)]
    copies: Option<u64>,
    /// From 0, which follows tightly, to 1, which is dreamy and leaves trails
    #[arg(long, value_name = "0..1", value_parser = fraction(), default_value = "0")]
    trails: f32,
    /// Steps of learning for each frame. More are closer and slower [default: 6]
    #[arg(long, value_name = "N", value_parser = count::<{ limits::FRAME_STEPS }>)]
    steps: Option<u64>,
    /// From 0, the closest likeness, to 1, the most open filigree
    #[arg(long, value_name = "0..1", value_parser = fraction(), default_value = "0")]
    filigree: f32,
    /// Learn with these colours alone: a list, a built-in gradient, a picture's colours, or a palette from a .ugr, .gradient or .map file
    #[arg(long, value_name = palettes::VALUE_NAME)]
    palette: Option<PathBuf>,
    #[command(flatten)]
    effects: Effects,
    #[command(flatten)]
    assignments: Assignments,
}

fn motif_help() -> String {
    let names = Flame::motif_names().collect::<Vec<_>>().join(", ");
    format!(
        "The flame to paint with: one from a file, `random` for one that --seed decides, or one of {names}. Several, with commas between, are mixed. `{NO_MOTIF}` gives a painted look"
    )
}

impl Look {
    fn is_painted(&self) -> bool {
        matches!(&self.motif[..], [only] if only.as_os_str().eq_ignore_ascii_case(NO_MOTIF))
    }

    fn motifs(&self) -> Motifs {
        Motifs::new(if self.is_painted() { Vec::new() } else { self.motif.clone() }, self.copies)
    }

    /// With no flames in it, learning makes those of the painted look.
    fn start(&self, seed: u64) -> Result<Artwork> {
        refuse_if(
            self.is_painted() && self.copies.is_some(),
            "--copies is for a motif, not for --motif none",
        )?;
        let quality = if self.is_painted() { QUALITY } else { MOTIF_QUALITY };
        let composition = Composition::new(UVec2::splat(SIZE)).with_quality(quality);
        let mut start = Artwork::new(composition, self.motifs().layers(seed)?);
        if self.effects.is_given() {
            start.graph = self.after_effects(start.clone())?;
        }
        self.assignments.apply(std::slice::from_mut(&mut start), &mut [], false)?;
        Ok(start)
    }

    /// A graph that shows the effects, while the flames are compared with the source as they are.
    fn after_effects(&self, mut start: Artwork) -> Result<Graph> {
        if self.is_painted() {
            // A tone is given to each layer.
            start
                .flames
                .resize(fractal_flames_engine::learn::Session::DEFAULT_LAYERS as usize, Flame::default());
        }
        self.effects.read()?.add_to(&mut start)?;
        let mut graph = Graph::new(start.graph.nodes.into_iter().map(GraphNode::locked), start.graph.output);
        graph.add(GraphNode::new("squared_error").with_inputs([Input::Composite]));
        Ok(graph)
    }

    fn settings(&self, seed: u64) -> Result<LearnSettings> {
        Ok(LearnSettings {
            seed,
            trails: self.trails,
            steps_per_frame: self.steps.map(|steps| steps as u32),
            filigree: self.filigree,
            palette: self.palette.as_deref().map(palettes::colors).transpose()?,
            ..LearnSettings::default()
        })
    }
}

/// A chase that is not on the screen, with its flags checked and its back end started.
struct Job<'a> {
    flags: &'a Chase,
    start: Artwork,
    settings: LearnSettings,
    runner: Runner,
}

impl Job<'_> {
    /// Starts to learn and to write, once the source has given its first frame and its rate.
    fn begin(&self, first: &RgbaImage, fps: f32, sound_of: Option<&Path>) -> Result<(Follower, Outputs)> {
        // The outputs add the effects, so that learning spends nothing on them.
        let mut start = self.start.clone().with_graph(Graph::default());
        start.composition.size = first.dimensions().into();
        let size = Size::of(self.flags.size, &start);
        let follower = Follower::new(start, self.settings.clone(), first, &self.runner)?;
        Ok((follower, Outputs::new(self.flags, &self.start, size, fps, sound_of)?))
    }
}

/// What a chase has written.
struct Summary {
    size: UVec2,
    fps: f32,
    frames: usize,
    /// Where they went, for a message.
    places: String,
}

impl Chase {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        self.check_flags()?;
        self.check_outputs()?;
        let (start, settings) = (self.look.start(self.common.seed)?, self.look.settings(self.common.seed)?);
        let source = self.open_source()?;
        if self.is_on_screen() {
            return build.chase(self.for_screen(source, start, settings));
        }

        interrupt::catch_interrupts();
        let (runner, started) = (Runner::new(build, &self.common.machine)?, Instant::now());
        let mut job = Job { flags: &self, start, settings, runner };
        let is_live = self.camera().is_some() || self.stream.is_some();
        let summary =
            if is_live { live::follow(&mut job, source) } else { every_frame::follow(&mut job, source) }?;
        self.report(&summary, started.elapsed().as_secs_f32(), job.runner.backend_name())
    }

    fn camera(&self) -> Option<u32> {
        VideoSource::camera_named(&self.source)
    }

    fn is_written(&self) -> bool {
        self.output.is_some() || self.save.is_some()
    }

    fn is_on_screen(&self) -> bool {
        self.window || !(self.is_written() || self.stream.is_some())
    }

    /// Refuses the flags that cannot go together.
    fn check_flags(&self) -> Result<()> {
        let first_given =
            |flags: &[(&'static str, bool)]| flags.iter().find_map(|&(flag, is)| is.then_some(flag));
        if let Some(flag) = first_given(&[("-o", self.output.is_some()), ("--save", self.save.is_some())]) {
            refuse_if(
                self.window,
                &format!("--window only shows the flames; leave out either it or {flag}"),
            )?;
            refuse_if(
                self.stream.is_some() && self.camera().is_none(),
                &format!(
                    "--stream skips frames to keep up, and {flag} takes every one; only a camera can have both"
                ),
            )?;
        }
        let off_screen = [("--json", self.common.json), ("--threads", self.common.machine.threads.is_some())];
        if let Some(flag) = first_given(&off_screen).filter(|_| self.is_on_screen()) {
            return Err(usage(format!(
                "{flag} is not for the screen; it needs -o, --save, or --stream with no --window"
            )));
        }
        refuse_if(
            self.size.is_some() && self.is_on_screen() && !self.window,
            "--size is not for the full screen; it needs --window, -o, --save or --stream",
        )?;
        refuse_if(
            self.transparent && (self.is_on_screen() || self.stream.is_some()),
            "--transparent is for -o and --save; the screen and a --stream cannot be transparent",
        )
    }

    /// Fails now if something could not be written, or would replace an input.
    fn check_outputs(&self) -> Result<()> {
        match self.output.as_deref() {
            Some(output) if stdio::is_standard(output) => stdio::check_binary_output()?,
            Some(output) => {
                Video::check(output, self.fps.unwrap_or(USUAL_FPS)).map_err(usage_if_invalid)?;
                backdrop::check_transparent(self.transparent, output)?;
            }
            None => {}
        }
        self.save.iter().try_for_each(|path| files::check_name(path, &[".flame.ron"]))?;
        self.stream.as_deref().map_or(Ok(()), play::check_stream)?;

        let source = self.camera().is_none().then_some(&self.source);
        let frames = source.into_iter().flat_map(|folder| VideoSource::frame_files(folder));
        let inputs = FileList::default()
            .reads("the source", source)
            .reads("a frame of the source", frames)
            .reads_flames("the --motif", self.look.motifs().files());
        palettes::list_input(self.look.palette.as_deref(), self.look.effects.list_inputs(inputs))
            .writes(
                "-o",
                self.output.iter().flat_map(|path| recording::frames_in(path).chain([path.clone()])),
            )
            .writes("--save", &self.save)
            .prints_json(self.common.json)
            .check()
            .map(drop)
    }

    fn open_source(&self) -> Result<VideoSource> {
        let source = match self.camera() {
            Some(number) => VideoSource::Camera(number),
            None if stdio::is_standard(&self.source) => stdio::video()?,
            None => VideoSource::File(self.source.clone()),
        };
        source.check().map_err(|error| stdio::renamed(error, &self.source))?;
        Ok(source)
    }

    fn read_options(&self) -> ReadOptions {
        // Learning looks at small frames. Larger ones only say exactly what size the picture is to have.
        let long_side = match self.size {
            _ if self.is_on_screen() => FRAME_SIDE,
            None => LONGEST_DEFAULT_SIDE,
            Some(Size::LongSide(side)) => side.clamp(FRAME_SIDE, LONGEST_DEFAULT_SIDE),
            Some(Size::Exact(_)) => FRAME_SIDE,
        };
        let is_a_mirror = self.camera().is_some() && self.is_on_screen();
        ReadOptions {
            long_side: Some(long_side),
            fps: self.fps,
            is_mirrored: self.mirror || (is_a_mirror && !self.no_mirror),
            keeps_sound: self.output.as_ref().is_some_and(Video::can_have_sound),
        }
    }

    fn for_screen(&self, source: VideoSource, start: Artwork, settings: LearnSettings) -> LiveChase {
        LiveChase {
            source,
            read: self.read_options(),
            start,
            trails: settings.trails,
            steps_per_frame: settings.steps_per_frame,
            filigree: settings.filigree,
            palette: settings.palette,
            seed: settings.seed,
            window: self.window,
            size: self.size,
            stream: self.stream.clone(),
            frames: self.frames,
            backend: self.common.machine.backend,
        }
    }

    fn report(&self, summary: &Summary, seconds: f32, backend: &str) -> Result<()> {
        let Summary { size, fps, frames, places } = summary;
        let speed = *frames as f32 / seconds;
        say!(
            "wrote {} to {places} ({seconds:.1} s, {speed:.1} frames a second on the {backend})",
            counted(frames, "frame")
        );
        let report = serde_json::json!({
            "backend": backend,
            "width": size.x,
            "height": size.y,
            "fps": fps,
            "frames": frames,
            "seconds": seconds,
            "frames_per_second": speed,
        });
        if self.common.json { print(report) } else { Ok(()) }
    }
}

fn no_first_frame(source: &Path) -> Box<dyn std::error::Error> {
    let cause =
        if interrupt::is_interrupted() { "interrupted before its first frame" } else { "it has no frames" };
    format!("{}: {cause}", source.display()).into()
}

/// The file whose sound goes with a source, for an output that streams.
fn sound_file(source: &VideoSource) -> Option<PathBuf> {
    match source {
        VideoSource::File(path) if path.is_file() => Some(path.clone()),
        _ => None,
    }
}
