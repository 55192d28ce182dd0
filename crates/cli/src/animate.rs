//! `flames animate`: make a film of a morph, or of a picture being learned.

use crate::Build;
use std::path::PathBuf;
use std::time::Instant;

use bevy_math::prelude::*;
use clap::{Args, ValueEnum};
use fractal_flames_engine::format::{Sound, curve_frames, load_picture};
use fractal_flames_engine::{Artwork, Morph, Motion, SignalSource};
use fractal_flames_engine::{FileKind, Film, FlameError, FlameFile};

use crate::arguments::{self, Common, Size, count, number_in};
use crate::framing::Framing;
use crate::interrupt;
use crate::learning::Learning;
use crate::palettes::Recoloring;
use crate::runner::{self, Runner};
use crate::script::{Script, Stage, Subject};
use crate::shapes::Viewing;
use crate::{Result, files, play, print, usage};
use fractal_flames_engine::FilmSignals;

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
    /// The film: an .mp4 (through ffmpeg), a .gif, or a folder for PNG frames
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Frames in the whole film [default: 90 from one keyframe to the next, or as many as the sound or a flame's motion curves last]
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
    /// Turns of the generators, or of the camera round a shape, from one keyframe to the next [default: 1 with one keyframe and no dive, orbit or motion curve, else 0]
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
}

impl Animate {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        Film::check(&self.output, self.fps).map_err(|error| match error {
            FlameError::Invalid(cause) => usage(cause),
            other => other.into(),
        })?;
        // Only a picture by itself is filmed. Among other files, a PNG that holds a flame is a keyframe.
        let is_keyframe = |path: &PathBuf| self.files.len() > 1 && FlameFile::load(path).is_ok();
        let is_picture = |path: &PathBuf| FileKind::of(path) == Some(FileKind::Picture) && !is_keyframe(path);
        let is_fit = self.files.iter().any(is_picture);
        self.check(is_fit)?;
        let sound = self.audio.as_deref().map(Sound::open).transpose()?;
        let is_mute = sound.is_some() && !Film::can_have_sound(&self.output);
        files::warn(
            &self.output,
            is_mute.then(|| "the sound is left out, as only an .mp4 can hold it".into()),
        );
        let script = (!is_fit).then(|| self.morph(sound.as_ref())).transpose()?;
        interrupt::catch_interrupts();
        let (mut runner, started) = (Runner::new(build, &self.common.machine)?, Instant::now());
        let mut script = script.map_or_else(|| self.fit(&mut runner), Ok)?;

        let mut film = Film::new(&self.output, script.size, self.fps, script.motion.looping || self.loops)?;
        let Shard { index, of } = self.shard.unwrap_or(Shard { index: 0, of: 1 });
        let is_done =
            |&frame: &usize| self.shard.is_some() && Film::frame_path(&self.output, frame).is_file();
        let (skipped, wanted): (Vec<usize>, Vec<usize>) =
            (index..script.frames).step_by(of).partition(is_done);
        let (bar, mut drawn) = (runner::progress_bar("drawing"), 0);
        for &frame in &wanted {
            let goes_on = |part: f32| {
                bar.set_position((1000.0 * (drawn as f32 + part) / wanted.len() as f32) as u64);
                !interrupt::is_interrupted()
            };
            match script.draw(&mut runner, frame, self.common.seed, goes_on) {
                Err(_) if interrupt::is_interrupted() => break,
                picture => film.add_pixels(frame, picture?)?,
            }
            drawn += 1;
        }
        drop(bar);
        if drawn > 0 {
            film.finish_with(sound.as_ref())?;
        }
        if drawn < wanted.len() {
            return Err(format!("interrupted; {drawn} of {} frames are saved", wanted.len()).into());
        }
        let (seconds, next) =
            (started.elapsed().as_secs_f32(), Film::frame_path(&self.output, script.frames));
        files::warn(&next, next.exists().then(|| "this is left from a longer film".into()));
        eprintln!(
            "saved {drawn} frames in {} ({seconds:.1} s on the {})",
            self.output.display(),
            runner.backend_name()
        );
        let report = serde_json::json!({
            "backend": runner.backend_name(),
            "width": script.size.x,
            "height": script.size.y,
            "frames": script.frames,
            "drawn": drawn,
            "skipped": skipped.len(),
            "seconds": seconds,
        });
        if self.common.json { print(report) } else { Ok(()) }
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
        // One keyframe turns, unless it has motion curves or the film is a dive into it.
        let own_frames = artworks.first().filter(|_| keys == 1).and_then(curve_frames);
        let spins = keys == 1 && own_frames.is_none() && !(shapes.is_empty() && self.framing.is_a_dive());
        (motion.looping, motion.turns) =
            (self.loops || spins, self.turns.unwrap_or((spins && self.orbit.is_none()).into()));
        motion.orbits = self.orbit.unwrap_or(0);
        motion.timed = !self.even;
        motion.follows_flam3 =
            self.files.windows(2).all(|pair| files::numbered(&pair[0]).0 == files::numbered(&pair[1]).0);
        let own_frames = own_frames.map(|frames| frames.min(MOST_FRAMES as usize));
        let frames = self.frames_for(sound)?.or(own_frames).unwrap_or(LEG_FRAMES * motion.legs(keys));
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
            eprintln!("warning: a shape has no signals, so it does not move to the sound");
        }
        let (controls, shot) =
            (&self.viewing.controls, self.viewing.shot(self.size, self.framing.shape_zoom()?));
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
    fn fit(&self, runner: &mut Runner) -> Result<Script> {
        self.viewing.refuse()?;
        let start = self.learning.start(self.common.seed)?;
        let target = self.learning.target(&load_picture(&self.files[0])?)?;
        let learn = self.learning.settings(self.common.seed);
        let (frames, mut keys) = (self.frames.map_or(LEG_FRAMES, |frames| frames as usize), Vec::new());
        let (last, _) = runner.learn(start, target, learn, "learning", |progress, flames| {
            let due = (progress.fraction.sqrt() * (frames - 1) as f32).ceil() as usize;
            if progress.seconds > 0.0 && keys.len() < due.min(frames - 1) {
                keys.push(flames.clone());
            }
        })?;
        if let Some(path) = &self.save {
            files::warn(path, files::flame_file([self.learning.finished(last.clone())?]).save(path)?);
            eprintln!("saved {}", path.display());
        }
        keys.push(last);
        let mut motion = Motion::ONCE.with_easing(EaseFunction::Linear);
        motion.oscillates = false;
        self.script(keys, motion, frames, 0.0, None)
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
            if Film::is_folder(&self.output) { key } else { key.opaque() }
        };
        let keys: Vec<Artwork> = keys.into_iter().map(prepare).collect();
        let signals = Box::new(FilmSignals::with_sound(&keys, sound, self.fps)?);
        let morph = Morph::new(keys, motion, &files::variations())?;
        morph.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        let subject = Subject::Flames { morph: Box::new(morph), signals, blur, framing: self.framing };
        Ok(Script { subject, frames, size, motion })
    }
}

/// With sound, a keyframe that has no signals gets those that move it to music.
fn prepare_signals(keys: &mut [Artwork], has_sound: bool) {
    for key in keys.iter_mut().filter(|key| has_sound && key.signals.is_empty()) {
        key.signals = key.music_signals();
    }
    match (has_sound, play::follow(keys, SignalSource::is_audio)) {
        (true, false) => eprintln!("warning: none of the flames' signals follows the sound"),
        (false, true) => eprintln!("warning: the signals that follow sound rest without --audio"),
        _ => {}
    }
}
