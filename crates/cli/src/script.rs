//! What the frames of a video show.

use std::f64::consts::TAU;

use bevy_math::prelude::*;
use fractal_flames_engine::{Morph, Motion, Shape, Shot, Turntable};
use image::DynamicImage;

use crate::Result;
use crate::animate::Replay;
use crate::clock::Clock;
use crate::framing::Framing;
use crate::runner::{Runner, Still};
use fractal_flames_engine::VideoSignals;

pub struct Script {
    pub subject: Subject,
    pub frames: usize,
    pub size: UVec2,
    pub motion: Motion,
    pub clock: Clock,
}

pub enum Subject {
    Flames {
        morph: Box<Morph>,
        signals: Box<VideoSignals>,
        /// The share of a frame's time for which the shutter is open.
        blur: f32,
        framing: Framing,
    },
    Replay(Box<Replay>),
    Shapes(Box<Stage>),
}

/// Shapes that flow into one another while the camera goes round.
pub struct Stage {
    pub keys: Vec<Shape>,
    pub shot: Shot,
    pub cells: u32,
    /// The last that was lit, which a turntable shows in every frame.
    pub lit: Option<(Shape, Turntable)>,
}

impl Script {
    /// Refuses now a video that must be warped, if a frame cannot be. It tries the first, the last, and some between.
    pub fn check_method(&mut self) -> Result<()> {
        const MOST_TRIED: usize = 128;
        let tried = (0..self.frames).step_by(self.frames.div_ceil(MOST_TRIED)).chain([self.frames - 1]);
        let mut plan = None;
        for frame in tried {
            let still = match &mut self.subject {
                Subject::Flames { morph, blur, framing, .. } if framing.must_warp() => {
                    let (artwork, moments) = morph.frame(frame, self.frames, *blur);
                    Still { moments, ..framing.still(artwork, 0, 0.0) }
                }
                Subject::Replay(replay) if replay.framing.must_warp() => replay.still(frame, 0, 0.0)?,
                _ => return Ok(()),
            };
            let subject = still.subject(plan.as_ref())?;
            subject.check_method().map_err(|error| format!("frame {frame}: {error}"))?;
            plan = Some(subject.plan);
        }
        Ok(())
    }

    /// `goes_on` hears how much of the frame is done, and says whether it is still wanted.
    pub fn draw(
        &mut self,
        runner: &mut Runner,
        frame: usize,
        seed: u64,
        goes_on: impl Fn(f32) -> bool,
    ) -> Result<DynamicImage> {
        let steps = self.frames.saturating_sub(usize::from(!self.motion.looping)).max(1);
        let time = frame as f64 / steps as f64;
        // A loop dives and comes back up, and is at rest where it turns.
        let depth = if self.motion.looping { 0.5 - 0.5 * (TAU * time).cos() } else { time };
        let stage = match &mut self.subject {
            Subject::Flames { morph, signals, blur, framing } => {
                let (artwork, moments) =
                    signals.frame(morph, frame, self.frames, *blur, &crate::files::variations());
                let still = Still { moments, ..framing.still(artwork, seed, depth) };
                return self.clock.draw(runner, still, frame, *blur, goes_on);
            }
            Subject::Replay(replay) => {
                return self.clock.draw(runner, replay.still(frame, seed, depth)?, frame, 0.0, goes_on);
            }
            Subject::Shapes(stage) => stage,
        };
        if !goes_on(0.0) {
            return Err("interrupted".into());
        }
        let (motion, count) = (self.motion, stage.keys.len());

        let place = (frame * motion.legs(count)) as f32 / steps as f32;
        let [from, to] = [0, 1].map(|next| &stage.keys[(place as usize + next) % count]);
        let easing = if motion.smooth { EaseFunction::SmoothStep } else { motion.easing };
        let shape =
            if from == to { from.clone() } else { from.mix(to, easing.sample_clamped(place.fract())) };
        let lit = match stage.lit.take().filter(|(lit, _)| *lit == shape) {
            Some((_, turntable)) => turntable,
            None => Turntable::new(&shape, &runner.surface(&shape, stage.cells)?),
        };
        let mut shot = stage.shot.clone();
        shot.yaw += 360.0 * motion.turns as f32 * place;
        Ok(stage.lit.insert((shape, lit)).1.draw_pixels(&shot)?.into())
    }
}
