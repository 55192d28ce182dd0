//! How long a morph takes and rests, and how its keyframes give way to one another.

use std::path::{Path, PathBuf};

use clap::Args;
use fractal_flames_engine::{Morph, Motion, Span, Transition};

use super::Animate;
use crate::node_flag::NodeFlag;
use crate::overwrite::FileList;
use crate::record::CommandLine;
use crate::recording::MOST_FRAMES;
use crate::script::{Script, Subject};
use crate::{Result, files, refuse_if, runner, usage};

const TRANSITION: &str = "--transition";

#[derive(Args)]
pub struct Pace {
    /// The length of the whole video, such as 12 (seconds), 16beats or 8bars
    #[arg(long, value_name = "TIME", conflicts_with = "frames", allow_negative_numbers = true)]
    duration: Option<Span>,
    /// How long the video rests at each keyframe, such as 1.5 (seconds) or 1bar [default: 0]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    hold: Option<Span>,
    /// From one keyframe to the next: morph; fade; auto, which morphs unless that looks bad; or a blend node with a progress, such as wipe:angle=90, iris, pinwheel, dissolve, halftone, highlights or a .wgsl file [default: auto]
    #[arg(long, value_name = "auto|morph|fade|NODE")]
    transition: Option<PathBuf>,
}

/// The transition that a value of `--transition` names. Read any flame files first, as they may bring nodes.
pub fn transition(value: &Path) -> Result<Transition> {
    let transition = match value.to_str().map(str::parse::<Transition>) {
        Some(Ok(word)) if !matches!(word, Transition::Node(_)) => word,
        _ => Transition::Node(NodeFlag::new(value).read(TRANSITION)?),
    };
    transition.check(&files::variations()).map_err(|error| usage(format!("{TRANSITION}: {error}")))?;
    Ok(transition)
}

impl Pace {
    pub fn list_inputs(&self, list: FileList) -> FileList {
        let files: Vec<PathBuf> =
            self.transition.iter().flat_map(|value| NodeFlag::new(value).files()).collect();
        list.reads("the --transition", files)
    }

    /// Refuses the flags that are for a morph between flames, in a video of something else.
    pub fn refuse_for(&self, subject: &str) -> Result<()> {
        refuse_if(self.hold.is_some(), &format!("--hold is for flame files, not for {subject}"))?;
        refuse_if(self.transition.is_some(), &format!("{TRANSITION} is for flame files, not for {subject}"))
    }

    /// Read it before a morph is made, which takes the registry as it then is.
    pub fn read_transition(&self) -> Result<Transition> {
        Ok(self.transition.as_deref().map(transition).transpose()?.unwrap_or_default())
    }

    /// Gives a morph its transition, and says where that has had to fade.
    pub fn steer(morph: Morph, transition: Transition) -> Result<Morph> {
        let bar = runner::progress_bar("looking ahead");
        let morph =
            morph.with_transition_reporting(&transition, |done| bar.set_position((1000.0 * done) as u64))?;
        drop(bar);
        for leg in morph.faded_legs().into_iter().filter(|_| transition == Transition::Auto) {
            say!(
                "the leg from keyframe {leg} fades, as no morph of it holds; {TRANSITION} morph takes the best one"
            );
        }
        Ok(morph)
    }

    /// The legs that fade although no fade was asked for, each by the number of the keyframe at its start.
    pub fn fallbacks(&self, script: &Script) -> Vec<usize> {
        match &script.subject {
            Subject::Flames { morph, .. }
                if self.transition.as_deref().is_none_or(|value| value == "auto") =>
            {
                morph.faded_legs()
            }
            _ => Vec::new(),
        }
    }
}

impl Animate {
    fn frames_in(&self, span: Span) -> f32 {
        span.seconds(self.beat.bpm) * self.fps
    }

    /// Turns any `--duration` into `--frames`.
    pub(super) fn count_frames(&mut self) -> Result<()> {
        let Some(duration) = self.pace.duration else { return Ok(()) };
        let frames = self.frames_in(duration).round();
        refuse_if(
            !(1.0..=MOST_FRAMES as f32).contains(&frames),
            &format!("--duration {duration} is {frames} frames; a video has from 1 to {MOST_FRAMES}"),
        )?;
        self.frames = Some(frames as u64);
        Ok(())
    }

    /// Sets the motion's hold, and returns the frames of the video: the `whole`, or else those that it `moves` for and
    /// those of its holds.
    pub(super) fn add_holds(
        &self,
        motion: &mut Motion,
        keys: usize,
        whole: Option<usize>,
        moves: usize,
    ) -> Result<usize> {
        let Some(span) = self.pace.hold else { return Ok(whole.unwrap_or(moves)) };
        let (hold, holds) = (self.frames_in(span), motion.holds(keys));
        let held = hold * holds as f32;
        let frames = whole.unwrap_or(moves.saturating_add(held.round() as usize));
        refuse_if(
            frames as u64 > MOST_FRAMES,
            &format!("--hold {span} takes the video past {MOST_FRAMES} frames"),
        )?;
        // The last frame of a video that is no loop is at its very end.
        let moving = frames.saturating_sub(usize::from(!motion.looping)).max(1) as f32 - held;
        let [held, all] = [held, frames as f32].map(|frames| frames / self.fps);
        refuse_if(
            moving <= 0.0,
            &format!(
                "--hold {span} at each keyframe takes {held:.1} s of {all:.1} s, and leaves no time to move; give a longer --duration"
            ),
        )?;
        motion.hold = hold * motion.legs(keys) as f32 / moving;
        Ok(frames)
    }
}

/// `--seconds` is easily taken for the length of the video.
pub(super) fn check_seconds(line: &CommandLine, is_fit: bool) -> Result<()> {
    let is_given = line.is_typed("seconds");
    refuse_if(
        is_given && !is_fit,
        "--seconds is how long a picture is learned; for the length of the video, give --duration",
    )?;
    if is_given && !line.is_typed("duration") && !line.is_typed("frames") {
        say!("--seconds is how long the picture is learned; --duration sets the length of the video");
    }
    Ok(())
}
