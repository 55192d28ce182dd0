//! `flames animate`: make a film of a morph, or of a picture being learned.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use bevy_math::prelude::*;
use clap::{Args, ValueEnum};
use fractal_flames_engine::format::Sound;
use fractal_flames_engine::{Artwork, Morph, Motion, SignalSource};
use fractal_flames_engine::{FileKind, Film, FilmSignals, FlameError, FlameFile};

use crate::arguments::{self, Common, Size, count, number_in};
use crate::framing::Framing;
use crate::learning::{self, Learning};
use crate::overwrite::{FileList, Keeps};
use crate::palettes::Recoloring;
use crate::record::CommandLine;
use crate::recording::{self, Recording, Video};
use crate::runner::{self, Learned, Runner};
use crate::script::{Script, Stage, Subject};
use crate::shapes::Viewing;
use crate::video_checkpoint::{self, VideoCheckpoint};
use crate::{Build, Result, files, interrupt, play, print, saving, stdio, usage};

/// Without `--frames`: so many from one keyframe to the next, or for a whole fit.
const LEG_FRAMES: usize = 90;
/// As many as the six digits in a frame's name can count.
const MOST_FRAMES: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Ease {
    /// One smooth curve through all keyframes
    Spline,
    /// Straight from each to the next, at an even pace
    Linear,
    /// Straight, and coming to rest at each
    Smooth,
}

/// Every `of`'th frame, from number `index` on.
#[derive(Clone, Copy)]
struct Shard {
    index: usize,
    of: usize,
}

fn shard(text: &str) -> Result<Shard, String> {
    let numbers =
        text.split_once('/').and_then(|(index, of)| index.trim().parse().ok().zip(of.trim().parse().ok()));
    let shard = numbers.filter(|(index, of)| index < of).map(|(index, of)| Shard { index, of });
    shard.ok_or_else(|| "it must be I/N, with I from 0 to N − 1, such as 0/4".into())
}

#[derive(Args)]
pub struct Animate {
    /// Flame files, whose flames are the keyframes (FILE#N takes one); or one picture, to film its fit
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The film: an .mp4 (through ffmpeg), a .gif, or a folder for PNG frames; - is an .mp4 on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Frames in the whole film [default: 90 from one keyframe to the next, or as many as the sound lasts]
    #[arg(long, value_name = "N", value_parser = count::<MOST_FRAMES>)]
    frames: Option<u64>,
    /// A sound file for the signals to follow, and for an .mp4 to hold. Flames with no signals move to it too
    #[arg(long, value_name = "FILE")]
    audio: Option<PathBuf>,
    /// Frames a second
    #[arg(long, value_name = "N", value_parser = number_in(0.01, 1000.0, "a number from 0.01 to 1000"), default_value = "30")]
    fps: f32,
    /// The long side, or the width and height [default: the first keyframe's]
    #[arg(long, value_name = "N|WxH", value_parser = arguments::size)]
    size: Option<Size>,
    /// Samples a pixel, of each layer [default: the keyframes']
    #[arg(long, value_name = "N", value_parser = count::<1_000_000>)]
    quality: Option<u64>,
    /// Go back to the first keyframe, with no seam
    #[arg(long = "loop")]
    loops: bool,
    /// The way from keyframe to keyframe
    #[arg(long, value_enum, default_value = "spline")]
    ease: Ease,
    /// Space the keyframes evenly, whatever `time` a flam3 file gives them
    #[arg(long)]
    even: bool,
    /// Turns of the generators, or of the camera round a shape, from one keyframe to the next [default: 1 with one keyframe and no dive or orbit, else 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    turns: Option<i32>,
    /// Turns of a flame's 3D camera round it, over the whole film
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    orbit: Option<i32>,
    /// Motion blur: the share of a frame's time for which the shutter is open
    #[arg(long, value_name = "0..1", value_parser = number_in(0.0, 1.0, "a number from 0 to 1"), default_value = "0.5")]
    blur: f32,
    /// Draw only every N'th frame from number I on, and skip those that the folder has
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Go on from where the same command was interrupted, if it was
    #[arg(long)]
    resume: bool,
    /// Leave out the background, in a .gif or in PNG frames
    #[arg(long)]
    transparent: bool,
    /// With a picture: also write the flame that is learned
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    recoloring: Recoloring,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    learning: Learning,
    #[command(flatten)]
    viewing: Viewing,
    /// Whether `output` is only on its way to standard output.
    #[arg(skip)]
    is_piped: bool,
}

impl Animate {
    pub fn run(mut self, build: &dyn Build, line: &CommandLine) -> Result<()> {
        if !stdio::is_standard(&self.output) {
            let list = self.file_list(&self.output);
            return self.make(build, line, list);
        }
        if self.resume {
            return Err(usage("--resume needs a file to write, as the checkpoint is beside that"));
        }
        stdio::check_binary_output()?;
        // An MP4's index comes first and is known last, so it is made on the disk.
        let (list, folder) = (self.file_list(&self.output), stdio::ScratchFolder::new()?);
        (self.output, self.is_piped) = (folder.path().join("video.mp4"), true);
        self.make(build, line, list)?;
        stdio::write(std::fs::File::open(&self.output)?)
    }

    /// The output, as the user has named it.
    fn output_name(&self) -> &Path {
        if self.is_piped { Path::new("-") } else { &self.output }
    }

    fn file_list(&self, output: &Path) -> FileList {
        let has_checkpoint = self.shard.is_none() && !stdio::is_standard(output);
        let inputs = FileList::default()
            .reads_flames("a file to animate", &self.files)
            .reads("the --audio", &self.audio);
        self.recoloring
            .list_inputs(self.learning.list_inputs(inputs))
            .writes("-o", recording::frames_in(output).chain([output.into()]))
            .writes("--save", &self.save)
            .prints_json(self.common.json)
            .empties("the video's checkpoint", has_checkpoint.then(|| video_checkpoint::path_for(output)))
            .may_update(learning::INIT, "--save", Keeps::OneFlame)
    }

    /// Only a picture by itself is filmed. Among other files, a PNG that holds a flame is a keyframe.
    fn is_fit(&self) -> Result<bool> {
        for name in &self.files {
            let is_keyframe =
                || self.files.len() > 1 && stdio::read(name, |path| FlameFile::load(path)).is_ok();
            if files::kind(name)? == Some(FileKind::Picture) && !is_keyframe() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn make(&self, build: &dyn Build, line: &CommandLine, list: FileList) -> Result<()> {
        Film::check(&self.output, self.fps).map_err(|error| match error {
            FlameError::Invalid(cause) => usage(cause),
            other => other.into(),
        })?;
        let is_fit = self.is_fit()?;
        self.check(is_fit)?;
        let list = list.check()?;
        let sound = self.audio.as_deref().map(|name| stdio::read(name, Sound::open)).transpose()?;
        let is_mute = sound.is_some() && !Film::can_have_sound(&self.output);
        files::warn(
            &self.output,
            is_mute.then(|| "the sound is left out, as only an .mp4 can hold it".into()),
        );
        let script = (!is_fit).then(|| self.morph(sound.as_ref())).transpose()?;
        let open = || {
            VideoCheckpoint::open(
                video_checkpoint::path_for(&self.output),
                line.record(&list, &[])?,
                self.resume,
            )
        };
        let mut checkpoint = self.shard.is_none().then(open).transpose()?;

        interrupt::catch_interrupts();
        let (mut runner, started) = (Runner::new(build, &self.common.machine)?, Instant::now());
        let (mut script, learned_keys) = match script {
            Some(script) => (script, None),
            None => {
                let saved = checkpoint.as_mut().and_then(VideoCheckpoint::saved_keyframes);
                let keys = saved.map_or_else(|| self.learn(&mut runner), Ok)?;
                (self.fit_script(keys.clone())?, Some(keys))
            }
        };
        if let Some(checkpoint) = &checkpoint {
            checkpoint.begin(learned_keys)?;
        }
        let (frames, size, loops) = (script.frames, script.size, script.motion.looping || self.loops);
        let video = Video { path: &self.output, frames, size, fps: self.fps, loops, sound: sound.as_ref() };
        let mut recording = Recording::start(video, checkpoint)?;
        let Shard { index, of } = self.shard.unwrap_or(Shard { index: 0, of: 1 });
        let share: Vec<usize> = (index..frames).step_by(of).collect();
        let drawn = self.record(&share, &mut script, &mut runner, &mut recording).inspect_err(|_| {
            if let Some(checkpoint) = recording.abandon().filter(|_| !self.is_piped) {
                say!("--resume goes on from {}", checkpoint.display());
            }
        })?;

        let (seconds, next) = (started.elapsed().as_secs_f32(), Film::frame_path(&self.output, frames));
        files::warn(&next, next.exists().then(|| "this is left from a longer film".into()));
        say!(
            "saved {drawn} frames in {} ({seconds:.1} s on the {})",
            self.output_name().display(),
            runner.backend_name()
        );
        let report = serde_json::json!({
            "backend": runner.backend_name(),
            "width": size.x,
            "height": size.y,
            "frames": frames,
            "drawn": drawn,
            "skipped": share.len() - drawn,
            "seconds": seconds,
        });
        if self.common.json { print(report) } else { Ok(()) }
    }

    /// Draws those of these frames that are not there yet, and ends the recording. Returns how many they were.
    fn record(
        &self,
        frames: &[usize],
        script: &mut Script,
        runner: &mut Runner,
        recording: &mut Recording,
    ) -> Result<usize> {
        let (bar, mut drawn) = (runner::progress_bar("drawing"), 0);
        for (done, &frame) in frames.iter().enumerate() {
            if recording.has(frame) || recording.add_kept(frame)? {
                continue;
            }
            let goes_on = |part: f32| {
                bar.set_position((1000.0 * (done as f32 + part) / frames.len() as f32) as u64);
                !interrupt::is_interrupted()
            };
            match script.draw(runner, frame, self.common.seed, goes_on) {
                Err(_) if interrupt::is_interrupted() && !self.is_piped => {
                    let (place, count) = (recording.save_fragment()?, frames.len());
                    return Err(format!(
                        "interrupted; {done} of {count} frames are saved in {}",
                        place.display()
                    )
                    .into());
                }
                picture => recording.add(frame, picture?)?,
            }
            drawn += 1;
        }
        recording.finish().map(|()| drawn)
    }

    fn check(&self, is_fit: bool) -> Result<()> {
        let is_sharded = self.shard.is_some();
        let faults = [
            (
                is_sharded && !Film::is_folder(&self.output),
                "--shard writes frames to a folder, not to a .gif or an .mp4",
            ),
            (
                is_fit && self.files.len() > 1,
                "a picture is filmed alone; learn several with `flames fit` first",
            ),
            (
                self.framing.is_deep() && !Film::is_folder(&self.output),
                "--depth 16 is for a folder of PNG frames, not for a .gif or an .mp4",
            ),
            (
                self.transparent && !Film::can_be_transparent(&self.output),
                "an .mp4 cannot be transparent; write a .gif or a folder of PNG frames",
            ),
            (is_fit && self.orbit.is_some(), "--orbit is for flame files, not for a picture"),
            (is_fit && self.audio.is_some(), "--audio is for flame files, not for a picture"),
            (is_fit && is_sharded, "a fit cannot be shared out; leave out --shard"),
            (is_fit && self.turns.is_some(), "--turns is for flame files, not for a picture"),
            (is_fit && self.recoloring.is_given(), "--palette is for flame files, not for a picture"),
            (
                !is_fit && (self.learning.is_given() || self.save.is_some()),
                "the flags for learning need a picture, not flame files",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(usage(fault.1)))?;
        self.save.as_deref().map_or(Ok(()), files::check_flame_name)
    }

    fn morph(&self, sound: Option<&Sound>) -> Result<Script> {
        let (mut artworks, mut shapes) = (Vec::new(), Vec::new());
        for path in &self.files {
            let file = files::keyframes(path)?;
            artworks.extend(file.artworks);
            shapes.extend(file.shapes);
        }
        self.recoloring.apply(&mut artworks)?;
        let keys = artworks.len() + shapes.len();
        let mut motion = match self.ease {
            Ease::Spline => Motion::ONCE,
            Ease::Linear => Motion::ONCE.with_easing(EaseFunction::Linear),
            Ease::Smooth => Motion::ONCE.with_easing(EaseFunction::SmoothStep),
        };
        // One keyframe turns, unless the film is a dive into it.
        let spins = keys == 1 && !(shapes.is_empty() && self.framing.is_a_dive());
        (motion.looping, motion.turns) =
            (self.loops || spins, self.turns.unwrap_or((spins && self.orbit.is_none()).into()));
        motion.orbits = self.orbit.unwrap_or(0);
        motion.timed = !self.even;
        let frames = self.frames_for(sound)?.unwrap_or(LEG_FRAMES * motion.legs(keys));
        if shapes.is_empty() {
            prepare_signals(&mut artworks, sound.is_some());
            return self.script(artworks, motion, frames, self.blur, sound);
        }
        if !artworks.is_empty() {
            return Err("a film is of flames or of shapes, not of both; FILE#N takes one of a file".into());
        }
        if self.orbit.is_some() {
            return Err(usage("--orbit is for flames; --turns takes the camera round a shape"));
        }
        if sound.is_some() {
            say!("warning: a shape has no signals, so it does not move to the sound");
        }
        let (controls, mut shot) =
            (&self.viewing.controls, self.viewing.shot(self.size, self.framing.shape_zoom()?));
        shot.background.alpha = f32::from(!self.transparent);
        shapes.iter_mut().try_for_each(|shape| controls.apply(shape, None))?;
        let (size, stage) = (shot.size, Stage { keys: shapes, shot, cells: controls.cells(), lit: None });
        Ok(Script { subject: Subject::Shapes(Box::new(stage)), frames, size, motion })
    }

    /// The number of frames that `--frames` or else the sound asks for.
    fn frames_for(&self, sound: Option<&Sound>) -> Result<Option<usize>> {
        let lasting = sound.map(|sound| (sound.seconds * f64::from(self.fps)).ceil() as u64);
        match self.frames.or(lasting) {
            Some(frames) if frames > MOST_FRAMES => Err(format!(
                "the sound lasts {frames} frames, past the limit of {MOST_FRAMES}; give --frames"
            )
            .into()),
            frames => Ok(frames.map(|frames| frames as usize)),
        }
    }

    /// Learns the picture, and keeps the flames for each frame. Frames are closer early on, when
    /// most happens.
    fn learn(&self, runner: &mut Runner) -> Result<Vec<Artwork>> {
        self.viewing.refuse()?;
        let start = self.learning.start(self.common.seed)?;
        self.save.iter().try_for_each(|path| saving::check_savable(&start, path))?;
        if self.framing.must_warp() {
            self.framing.still(start.clone(), 0, 0.0).subject(None)?.check_method()?;
        }
        let target = self.learning.target(&files::picture(&self.files[0])?)?;
        let (settings, frames, mut keys) =
            (self.learning.settings(self.common.seed), self.fit_frames(), Vec::new());
        let learned = runner.learn(start, target, settings, "learning", |_, progress, flames| {
            let due = (progress.fraction.sqrt() * (frames - 1) as f32).ceil() as usize;
            if progress.seconds > 0.0 && keys.len() < due.min(frames - 1) {
                keys.push(flames.clone());
            }
            Ok(ControlFlow::Continue(()))
        });
        let Learned { result: last, is_interrupted, .. } = learned?;
        if let Some(path) = &self.save {
            let path = if is_interrupted { files::fragment_name(path) } else { path.clone() };
            saving::save_or_rescue(&files::flame_file([self.learning.finished(last.clone())?]), &path)?;
        }
        if is_interrupted {
            return Err("interrupted while learning, before any frame was drawn".into());
        }
        keys.push(last);
        Ok(keys)
    }

    fn fit_frames(&self) -> usize {
        self.frames.map_or(LEG_FRAMES, |frames| frames as usize)
    }

    fn fit_script(&self, keys: Vec<Artwork>) -> Result<Script> {
        let mut motion = Motion::ONCE.with_easing(EaseFunction::Linear);
        motion.oscillates = false;
        self.script(keys, motion, self.fit_frames(), 0.0, None)
    }

    fn script(
        &self,
        keys: Vec<Artwork>,
        motion: Motion,
        frames: usize,
        blur: f32,
        sound: Option<&Sound>,
    ) -> Result<Script> {
        self.viewing.refuse()?;
        let first = keys.first().cloned().ok_or("there is no flame in these files")?;
        let size = self.size.into_iter().fold(first, |first, size| size.apply(first)).composition.size;
        let prepare = |key: Artwork| {
            let mut key = key.resized(size);
            let quality = &mut key.composition.quality;
            *quality = self.quality.map_or(*quality, |quality| quality as f32);
            if self.transparent {
                key.composition.background.alpha = 0.0;
            }
            key
        };
        let mut keys: Vec<Artwork> = keys.into_iter().map(prepare).collect();
        if !Film::can_be_transparent(&self.output) {
            saving::make_opaque(&mut keys, self.output_name());
        }
        let signals = Box::new(FilmSignals::with_sound(&keys, sound, self.fps)?);
        let morph = Morph::new(keys, motion, &files::variations())?;
        morph.warnings().iter().for_each(|warning| say!("warning: {warning}"));
        let subject = Subject::Flames { morph: Box::new(morph), signals, blur, framing: self.framing };
        let script = Script { subject, frames, size, motion };
        script.check_method().map(|()| script)
    }
}

/// With sound, a keyframe that has no signals gets those that move it to music.
fn prepare_signals(keys: &mut [Artwork], has_sound: bool) {
    for key in keys.iter_mut().filter(|key| has_sound && key.signals.is_empty()) {
        key.signals = key.music_signals();
    }
    match (has_sound, play::follow(keys, SignalSource::is_audio)) {
        (true, false) => say!("warning: none of the flames' signals follows the sound"),
        (false, true) => say!("warning: the signals that follow sound rest without --audio"),
        _ => {}
    }
}
