//! `flames animate`: make a video of a morph, of a picture being learned, or of a saved chase.

mod keyframes;
mod own_motion;
pub(crate) mod pace;
mod replay;
mod tempo;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum};
use fractal_flames_engine::format::Sound;
use fractal_flames_engine::signals::SteadyBeat;
use fractal_flames_engine::{FileKind, FlameFile, Tempo, Video};

use crate::arguments::{self, Common, Size, count, fraction};
use crate::changes::Changes;
use crate::framing::Framing;
use crate::learning::{self, Learning};
use crate::overwrite::{FileList, Keeps};
use crate::record::CommandLine;
use crate::recording::{self, MOST_FRAMES, Recording, VideoSettings};
use crate::runner::{self, Runner};
use crate::scratch::ScratchFolder;
use crate::script::Script;
use crate::shapes::Viewing;
use crate::video_checkpoint::{self, VideoCheckpoint};
use crate::{
    Build, Result, backdrop, counted, files, interrupt, node_videos, print, refuse_if, stdio,
    usage_if_invalid,
};

use self::own_motion::OwnMotion;
use self::pace::Pace;
pub use self::replay::Replay;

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
    /// Flame files, whose flames are the keyframes (FILE#N takes one); one picture, to record its fit; or one file from `flames chase --save`, to draw it again
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The video: an .mp4, .webm or .mov (through ffmpeg), a .gif, or a folder for PNG frames; - is an .mp4 on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Frames in the whole video [default: 90 from one keyframe to the next, or as many as the sound, a flame's motion curves or a saved chase last]
    #[arg(long, value_name = "N", value_parser = count::<MOST_FRAMES>)]
    frames: Option<u64>,
    #[command(flatten)]
    pace: Pace,
    /// A sound file for the signals to follow, and for an .mp4, .webm or .mov to hold. Flames with no signals move to it too
    #[arg(long, value_name = "FILE")]
    audio: Option<PathBuf>,
    /// Beats a minute, for all that is given in beats and bars; `sound` or `auto` finds them in the --audio [default: 120]
    #[arg(long, value_name = "N|sound", allow_negative_numbers = true)]
    bpm: Option<Tempo>,
    /// Frames a second. A saved chase has its own, unless this is given
    #[arg(long, value_name = "N", value_parser = arguments::fps(), default_value = "30")]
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
    #[command(flatten)]
    own_motion: OwnMotion,
    /// Turns of a flame's 3D camera round it, over the whole video
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    orbit: Option<i32>,
    /// Motion blur: the share of a frame's time for which the shutter is open
    #[arg(long, value_name = "0..1", value_parser = fraction(), default_value = "0.5")]
    blur: f32,
    /// Draw only every N'th frame from number I on, and skip those that the folder has
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Go on from where the same command was interrupted, if it was
    #[arg(long)]
    resume: bool,
    /// Leave out the background, in any format but .mp4
    #[arg(long)]
    transparent: bool,
    /// With a picture: also write the flame that is learned
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    framing: Framing,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    learning: Learning,
    #[command(flatten)]
    viewing: Viewing,
    /// Whether `output` is only on its way to standard output.
    #[arg(skip)]
    is_piped: bool,
    /// What `bpm` comes to, once the sound has been read.
    #[arg(skip)]
    beat: SteadyBeat,
}

impl Animate {
    pub fn run(mut self, build: &dyn Build, line: &CommandLine) -> Result<()> {
        if !stdio::is_standard(&self.output) {
            let list = self.file_list(&self.output);
            return self.make(build, line, list);
        }
        refuse_if(self.resume, "--resume needs a file to write, as the checkpoint is beside that")?;
        stdio::check_binary_output()?;
        // An MP4's index comes first and is known last, so it is made on the disk.
        let (list, folder) = (self.file_list(&self.output), ScratchFolder::new()?);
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
        let inputs = self.pace.list_inputs(inputs);
        self.changes
            .list_inputs(self.learning.list_inputs(inputs))
            .writes("-o", recording::frames_in(output).chain([output.into()]))
            .writes("--save", &self.save)
            .prints_json(self.common.json)
            .empties("the video's checkpoint", has_checkpoint.then(|| video_checkpoint::path_for(output)))
            .may_update(learning::INIT, "--save", Keeps::OneFlame)
    }

    /// Only a picture by itself is recorded. Among other files, a PNG that holds a flame is a keyframe.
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

    fn make(&mut self, build: &dyn Build, line: &CommandLine, list: FileList) -> Result<()> {
        let chase = self.saved_chase(line)?;
        let own_fps = chase.as_ref().map(|chase| chase.fps);
        self.fps = own_fps.filter(|_| !line.is_typed("fps")).unwrap_or(self.fps);
        Video::check(&self.output, self.fps).map_err(usage_if_invalid)?;
        let is_fit = self.is_fit()?;
        pace::check_seconds(line, is_fit)?;
        self.check(is_fit)?;
        let list = list.check()?;
        let sound = self.audio.as_deref().map(|name| stdio::read(name, Sound::open)).transpose()?;
        self.beat = tempo::beat(self.bpm, sound.as_ref())?;
        self.count_frames()?;
        let is_mute = sound.is_some() && !Video::can_have_sound(&self.output);
        files::warn(
            &self.output,
            is_mute.then(|| "the sound is left out, as only an .mp4, a .webm or a .mov can hold it".into()),
        );
        let script = match chase {
            Some(chase) => Some(self.replay(chase)?),
            None => (!is_fit).then(|| self.morph(sound.as_ref())).transpose()?,
        };
        // Only now is it known which videos the files' nodes show.
        let videos = script.as_ref().map_or(&[][..], |script| &script.clock.video_files);
        let list = node_videos::list_inputs(videos, list).check()?;
        let open = || {
            let mut record = line.record(&list, &[])?;
            // For a saved chase, the flag's default differs from leaving the flag out.
            record.extend(own_fps.map(|_| ("--fps".into(), self.fps.to_string())));
            VideoCheckpoint::open(video_checkpoint::path_for(&self.output), record, self.resume)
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
        let settings =
            VideoSettings { path: &self.output, frames, size, fps: self.fps, loops, sound: sound.as_ref() };
        let mut recording = Recording::start(settings, checkpoint)?;
        let Shard { index, of } = self.shard.unwrap_or(Shard { index: 0, of: 1 });
        let share: Vec<usize> = (index..frames).step_by(of).collect();
        let drawn = self.record(&share, &mut script, &mut runner, &mut recording).inspect_err(|_| {
            if let Some(checkpoint) = recording.abandon().filter(|_| !self.is_piped) {
                say!("--resume goes on from {}", checkpoint.display());
            }
        })?;

        let seconds = started.elapsed().as_secs_f32();
        recording::warn_of_old_frames(&self.output, frames);
        say!(
            "saved {} in {} ({seconds:.1} s on the {})",
            counted(drawn, "frame"),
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
            "faded_legs": self.pace.fallbacks(&script),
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
        if is_fit {
            self.pace.refuse_for("a picture")?;
        }
        refuse_if(
            is_sharded && !Video::is_folder(&self.output),
            "--shard writes frames to a folder, not to a video file",
        )?;
        refuse_if(
            is_fit && self.files.len() > 1,
            "a picture is recorded alone; learn several with `flames fit` first",
        )?;
        refuse_if(
            self.framing.is_deep() && !Video::is_folder(&self.output),
            "--depth 16 is for a folder of PNG frames, not for a video file",
        )?;
        backdrop::check_transparent(self.transparent, &self.output)?;
        refuse_if(is_fit && self.orbit.is_some(), "--orbit is for flame files, not for a picture")?;
        refuse_if(is_fit && self.audio.is_some(), "--audio is for flame files, not for a picture")?;
        refuse_if(is_fit && self.bpm.is_some(), "--bpm is for flame files, not for a picture")?;
        refuse_if(is_fit && is_sharded, "a fit cannot be shared out; leave out --shard")?;
        if is_fit {
            self.own_motion.refuse_for_fit()?;
        }
        refuse_if(
            is_fit && self.changes.assignments.is_given(),
            "--set is for flame files, not for a picture",
        )?;
        refuse_if(
            !is_fit && (self.learning.is_given() || self.save.is_some()),
            "the flags for learning need a picture, not flame files",
        )?;
        self.save.as_deref().map_or(Ok(()), files::check_flame_name)
    }
}
