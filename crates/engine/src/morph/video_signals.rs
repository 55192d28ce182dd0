//! The signals of a video, frame by frame.
//!
//! They always run from the video's start in the same steps, so a frame is the same whichever others are drawn.

use bevy_math::curve::Curve;

use super::Morph;
use crate::error::{Result, ensure};
use crate::format::Sound;
use crate::loops::{LivingLoop, LoopMotion};
use crate::model::{Artwork, Signal, Tempo};
use crate::signals::{self, Drive, Inputs, Levels, SteadyBeat};
use crate::variation::Variations;

/// Smoothing takes steps of about this many seconds, so that it is alike at any frame rate.
const STEP_SECONDS: f64 = 0.005;
/// A time-lapse has no use for so fine a step.
const MOST_STEPS_A_FRAME: f64 = 64.0;

struct Soundtrack {
    samples: Box<dyn Iterator<Item = f32> + Send + Sync>,
    rate: u32,
    /// The latest sample of each channel. It is held after the end, where a drop to zero could sound like a beat.
    frame: Vec<f32>,
    /// Samples of each channel so far.
    heard: u64,
}

impl Soundtrack {
    fn new(sound: &Sound) -> Result<Self> {
        let (samples, frame) = (Box::new(sound.samples()?.fuse()), vec![0.0; sound.channels.into()]);
        Ok(Self { samples, rate: sound.rate, frame, heard: 0 })
    }

    fn play_until(&mut self, seconds: f64, inputs: &mut Inputs) {
        while self.heard < (seconds * f64::from(self.rate)) as u64 {
            self.frame.iter_mut().zip(&mut self.samples).for_each(|(held, sample)| *held = sample);
            inputs.hear_sound(&self.frame, self.frame.len() as u16, self.rate);
            self.heard += 1;
        }
    }
}

/// Plays the signals of a morph's keyframes through the frames of a video.
///
/// Oscillators, noise and expressions follow the video's time, and rhythms its [tempo](Self::with_bpm). Signals of sound, MIDI and OSC rest.
pub struct VideoSignals {
    has_signals: bool,
    /// Those of the first keyframe that steers the morph.
    steering: Vec<Signal>,
    soundtrack: Option<Soundtrack>,
    beat: SteadyBeat,
    inputs: Inputs,
    /// Those of the signals of all keyframes.
    levels: Levels,
    steps_a_frame: usize,
    step_seconds: f64,
    next_step: usize,
    living: LivingLoop,
}

impl VideoSignals {
    /// For a morph of these keyframes, at so many frames a second.
    ///
    /// # Errors
    /// If that rate is not a number above 0.
    pub fn new(keys: &[Artwork], fps: f32) -> Result<Self> {
        Self::with_sound(keys, None, fps)
    }

    /// With a sound for the signals to follow.
    #[doc(hidden)]
    pub fn with_sound(keys: &[Artwork], sound: Option<&Sound>, fps: f32) -> Result<Self> {
        ensure(fps > 0.0 && fps.is_finite(), || format!("the frame rate is {fps}; it must be above 0"))?;
        let mut followed: Vec<Signal> = Vec::new();
        for alike in keys.chunk_by(|key, next| key.signals == next.signals) {
            // Many keyframes have the same plain signals, and a level does not depend on a range or a target.
            let is_plain = |signal: &Signal| {
                signal.source.inputs().is_empty() && signal.driven_numbers().next().is_none()
            };
            let is_followed = |signal: &Signal| {
                let is_alike =
                    |known: &Signal| known.source == signal.source && known.smoothing == signal.smoothing;
                followed.iter().any(|known| known.name.is_empty() && is_alike(known))
            };
            let mut own = alike[0].signals.clone();
            if own.iter().all(is_plain) {
                own.retain(|signal| !is_followed(signal));
                own.iter_mut().for_each(|signal| signal.name.clear());
            }
            Signal::merge(&mut followed, own);
        }
        let steps_a_frame = (1.0 / (f64::from(fps) * STEP_SECONDS)).ceil().min(MOST_STEPS_A_FRAME);
        Ok(Self {
            has_signals: !followed.is_empty(),
            steering: keys.iter().map(signals::steering).find(|own| !own.is_empty()).unwrap_or_default(),
            soundtrack: sound.map(Soundtrack::new).transpose()?,
            beat: SteadyBeat::default(),
            inputs: Inputs::default(),
            levels: Levels::default().for_signals(&followed),
            steps_a_frame: steps_a_frame as usize,
            step_seconds: 1.0 / (f64::from(fps) * steps_a_frame),
            next_step: 0,
            living: LivingLoop::new(LoopMotion::None),
        })
    }

    /// Sets the beats a minute, which are 120 otherwise. A tempo that is out of [range](Tempo::BPM_RANGE) is ignored.
    #[must_use]
    pub fn with_bpm(self, bpm: f32) -> Self {
        if Tempo::BPM_RANGE.contains(&bpm) { self.with_beat(SteadyBeat { bpm, start: 0.0 }) } else { self }
    }

    /// Sets the tempo, and the time of the first beat.
    #[doc(hidden)]
    #[must_use]
    pub fn with_beat(self, beat: SteadyBeat) -> Self {
        Self { beat, ..self }
    }

    /// Also plays a living loop. Its period is rounded so that the video holds a whole number of loops, at least one.
    #[must_use]
    pub fn with_living_loop(self, living: LivingLoop) -> Self {
        Self { living, ..self }
    }

    /// The living loop's phase, so many frames into the video.
    fn phase(&self, frame: f64, frames: usize) -> f32 {
        let seconds = frames as f64 * self.steps_a_frame as f64 * self.step_seconds;
        let loops = (seconds / f64::from(self.living.period)).round().max(1.0);
        (loops * frame / frames as f64).rem_euclid(1.0) as f32
    }

    fn advance_to(&mut self, frame: usize) {
        while self.has_signals && self.next_step <= frame.saturating_mul(self.steps_a_frame) {
            let now = self.next_step as f64 * self.step_seconds;
            if let Some(soundtrack) = &mut self.soundtrack {
                // Unlike a live picture, a video can listen ahead, and be on time.
                soundtrack.play_until(now + Inputs::SOUND_DELAY, &mut self.inputs);
            }
            let step = if self.next_step == 0 { 0.0 } else { self.step_seconds as f32 };
            self.inputs.beats = self.beat.beats_at(now);
            self.levels.step(&self.inputs, now, step);
            self.next_step += 1;
        }
    }

    /// What signals that were made from those of the keyframes do at the last step.
    fn drives(&self, signals: &[Signal]) -> Vec<Drive> {
        let mut levels = self.levels.for_signals(signals);
        levels.step(&self.inputs, self.next_step.saturating_sub(1) as f64 * self.step_seconds, 0.0);
        levels.drives()
    }

    /// [`Morph::frame`], with the signals and the living loop applied. Frames must be asked for in rising order.
    pub fn frame(
        &mut self,
        morph: &Morph,
        frame: usize,
        frames: usize,
        blur: f32,
        variations: &Variations,
    ) -> (Artwork, Vec<Artwork>) {
        self.advance_to(frame);
        let (mut artwork, mut moments) = match signals::morph_position(&self.drives(&self.steering)) {
            Some(position) => (morph.sample_unchecked(position), Vec::new()),
            None => morph.frame(frame, frames, blur),
        };
        for (moment, offset) in
            moments.iter_mut().zip(Morph::shutter_offsets(blur)).chain([(&mut artwork, 0.0)])
        {
            let drives = self.drives(&moment.signals);
            signals::apply(moment, &drives, variations);
            self.living.apply(moment, self.phase(frame as f64 + f64::from(offset), frames));
        }
        (artwork, moments)
    }
}
