//! How the keyframes of a video move by themselves: by turns of the generators, or in a living loop.

use clap::Args;
use fractal_flames_engine::{Artwork, LivingLoop, LoopMotion};

use crate::living::Living;
use crate::{Result, refuse_if};

#[derive(Args)]
pub struct OwnMotion {
    #[command(flatten)]
    living: Living,
    /// Turns of the generators, or of the camera round a shape, from one keyframe to the next [default: 1 if the --motion is a turn, else 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    turns: Option<i32>,
    /// Fit oscillators and noise to the video's length, so that they loop too
    #[arg(id = "loop-signals", long = "loop-signals")]
    loops_signals: bool,
}

impl OwnMotion {
    /// The names of the flags.
    pub const FLAGS: [&str; 5] = ["motion", "strength", "period", "turns", "loop-signals"];

    /// The turns in each leg, and the loop that is laid over the morph. `first` is the first keyframe, unless that is a
    /// shape. `is_at_rest` says that nothing else moves it.
    pub fn choose(&self, first: Option<&Artwork>, is_at_rest: bool) -> Result<(i32, LivingLoop)> {
        let mut living = self.living.to_loop();
        if !is_at_rest || self.turns.is_some() {
            living = living.in_morph();
        }
        let motion = match first {
            Some(first) => living.motion_for(first),
            None if living.motion == LoopMotion::Auto => LoopMotion::Turn,
            None => living.motion,
        };
        let is_living = !matches!(motion, LoopMotion::Turn | LoopMotion::None);
        refuse_if(is_living && first.is_none(), "a shape's --motion can only be turn or none")?;
        if self.living.is_tuned() && !is_living {
            say!("warning: --strength and --period need --motion breathe, swirl, flow or shimmer");
        }
        living.motion = if is_living { motion } else { LoopMotion::None };
        Ok((self.turns.unwrap_or((motion == LoopMotion::Turn).into()), living))
    }

    /// Fits the keyframes' signals to a video of this length, if that is asked for.
    pub fn fit_signals(&self, keys: &mut [Artwork], seconds: f32) {
        keys.iter_mut().filter(|_| self.loops_signals).for_each(|key| key.fit_signals_to_loop(seconds));
    }

    /// Refuses the flags in a video of a picture being learned.
    pub fn refuse_for_fit(&self) -> Result<()> {
        refuse_if(self.turns.is_some(), "--turns is for flame files, not for a picture")?;
        refuse_if(
            self.living.is_given() || self.loops_signals,
            "a loop is made of a flame file, not of a picture; learn it with `flames fit` first",
        )
    }
}
