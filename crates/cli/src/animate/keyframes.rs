//! From the flags of `flames animate` to its script: the keyframes, which are read or learned, and their motion.

use std::ops::ControlFlow;

use bevy_math::prelude::*;
use fractal_flames_engine::format::{Sound, curve_frames};
use fractal_flames_engine::{
    Artwork, FlameFile, LivingLoop, LoopMotion, Morph, Motion, SignalSource, Video, VideoSignals,
};

use super::{Animate, Ease};
use crate::arguments::Size;
use crate::clock::Clock;
use crate::recording::MOST_FRAMES;
use crate::runner::{Learned, Runner};
use crate::script::{Script, Stage, Subject};
use crate::{Result, files, palettes, play, refuse_if, saving};

/// Without `--frames`: so many from one keyframe to the next, or for a whole fit.
const LEG_FRAMES: usize = 90;

impl Animate {
    pub(super) fn morph(&self, sound: Option<&Sound>) -> Result<Script> {
        let (mut artworks, mut shapes) = (Vec::new(), Vec::new());
        for path in &self.files {
            let file = files::keyframes(path)?;
            artworks.extend(file.artworks);
            shapes.extend(file.shapes);
        }
        let size = artworks.first().map(|first| Size::of(self.size, first)).unwrap_or_default();
        self.changes.apply_for_size(&mut artworks, &mut shapes, |_| size)?;
        let keys = artworks.len() + shapes.len();
        let mut motion = match self.ease {
            Ease::Spline => Motion::ONCE,
            Ease::Linear => Motion::ONCE.with_easing(EaseFunction::Linear),
            Ease::Smooth => Motion::ONCE.with_easing(EaseFunction::SmoothStep),
        };
        // One keyframe loops, unless it has motion curves or the video is a dive into it.
        let own_frames = artworks.first().filter(|_| keys == 1).and_then(curve_frames);
        let spins = keys == 1 && own_frames.is_none() && !(shapes.is_empty() && self.framing.is_a_dive());
        let (turns, living) = self.own_motion.choose(artworks.first(), spins && self.orbit.is_none())?;
        (motion.looping, motion.turns) = (self.loops || spins, turns);
        motion.orbits = self.orbit.unwrap_or(0);
        motion.timed = !self.even;
        motion.follows_flam3 = self
            .files
            .windows(2)
            .all(|pair| FlameFile::split_index(&pair[0]).0 == FlameFile::split_index(&pair[1]).0);
        let own_frames = own_frames.map(|frames| frames.min(MOST_FRAMES as usize));
        let moves = own_frames.unwrap_or(LEG_FRAMES * motion.legs(keys));
        let frames = self.add_holds(&mut motion, keys, self.frames_for(sound)?, moves)?;
        if shapes.is_empty() {
            prepare_signals(&mut artworks, sound.is_some(), self.bpm.is_some());
            self.own_motion.fit_signals(&mut artworks, frames as f32 / self.fps);
            return self.script(artworks, motion, living, frames, self.blur, sound);
        }
        if !artworks.is_empty() {
            return Err("a video is of flames or of shapes, not of both; FILE#N takes one of a file".into());
        }
        refuse_if(self.orbit.is_some(), "--orbit is for flames; --turns takes the camera round a shape")?;
        self.pace.refuse_for("a shape")?;
        if sound.is_some() {
            say!("warning: a shape has no signals, so it does not move to the sound");
        }
        let (controls, mut shot) =
            (&self.viewing.controls, self.viewing.shot(self.size, self.framing.shape_zoom()?));
        shot.background.alpha = f32::from(!self.transparent);
        shapes.iter_mut().try_for_each(|shape| controls.apply(shape, None))?;
        let (size, stage) = (shot.size, Stage { keys: shapes, shot, cells: controls.cells(), lit: None });
        let clock = Clock::new(self.fps, &[])?;
        Ok(Script { subject: Subject::Shapes(Box::new(stage)), frames, size, motion, clock })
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
    pub(super) fn learn(&self, runner: &mut Runner) -> Result<Vec<Artwork>> {
        self.viewing.refuse()?;
        let start = self.learning.start(self.common.seed, &self.changes.effects)?;
        self.save.iter().try_for_each(|path| saving::check_savable(&start, path))?;
        if self.framing.must_warp() {
            self.framing.still(start.clone(), 0, 0.0).subject(None)?.check_method()?;
        }
        let target = self.learning.target(&files::target(&self.files[0])?)?;
        let mut settings = self.learning.settings(self.common.seed);
        settings.palette = self.changes.palette.as_deref().map(palettes::colors).transpose()?;
        let (frames, mut keys) = (self.fit_frames(), Vec::new());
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

    pub(super) fn fit_script(&self, keys: Vec<Artwork>) -> Result<Script> {
        let mut motion = Motion::ONCE.with_easing(EaseFunction::Linear);
        motion.oscillates = false;
        self.script(keys, motion, LivingLoop::new(LoopMotion::None), self.fit_frames(), 0.0, None)
    }

    fn script(
        &self,
        keys: Vec<Artwork>,
        motion: Motion,
        living: LivingLoop,
        frames: usize,
        blur: f32,
        sound: Option<&Sound>,
    ) -> Result<Script> {
        self.viewing.refuse()?;
        let size = Size::of(self.size, keys.first().ok_or("there is no flame in these files")?);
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
        if !Video::can_be_transparent(&self.output) {
            saving::make_opaque(&mut keys, self.output_name());
        }
        let signals = Box::new(
            VideoSignals::with_sound(&keys, sound, self.fps)?.with_beat(self.beat).with_living_loop(living),
        );
        let clock = Clock::new(self.fps, &keys)?;
        if self.shard.is_some_and(|shard| shard.of > 1) && keys.iter().any(|key| key.graph.has_feedback()) {
            say!(
                "warning: a shard lacks the frame before each of its own, so feedback leaves no trail of what moves"
            );
        }
        let transition = self.pace.read_transition()?;
        let morph = Morph::new(keys, motion, &files::variations())?;
        morph.warnings().iter().for_each(|warning| say!("warning: {warning}"));
        // The steps of a fit lead into one another as they are.
        let morph = if self.is_fit()? { morph } else { super::Pace::steer(morph, transition)? };
        let subject = Subject::Flames { morph: Box::new(morph), signals, blur, framing: self.framing };
        let mut script = Script { subject, frames, size, motion, clock };
        script.check_method().map(|()| script)
    }
}

/// With sound, a keyframe that has no signals gets those that move it to music.
fn prepare_signals(keys: &mut [Artwork], has_sound: bool, has_tempo: bool) {
    for key in keys.iter_mut().filter(|key| has_sound && key.signals.is_empty()) {
        key.signals = key.music_signals();
    }
    match (has_sound, play::follow(keys, SignalSource::is_audio)) {
        (true, false) if !has_tempo => say!("warning: none of the flames' signals follows the sound"),
        (false, true) => say!("warning: the signals that follow sound rest without --audio"),
        _ => {}
    }
}
