//! The flags of a living loop, which `animate` and `play` share.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fractal_flames_engine::{FlameSet, LivingLoop, LoopMotion};

use crate::arguments::number_in;

fn motion() -> impl TypedValueParser<Value = LoopMotion> {
    PossibleValuesParser::new(LoopMotion::ALL.iter().map(|motion| motion.name()))
        .try_map(|name| name.parse::<LoopMotion>().map_err(|error| error.to_string()))
}

#[derive(Args, Clone, Copy)]
pub struct Living {
    /// How the flames move by themselves. breathe, swirl, flow and shimmer keep the picture; auto picks one of them for a learned picture or an exact system, turns an artist's flame, and adds nothing to a morph
    #[arg(long, value_parser = motion(), default_value = "auto")]
    motion: LoopMotion,
    /// How far breathe, swirl, flow and shimmer move the flames, from 0 to 8 [default: 1]
    #[arg(long, value_name = "X", value_parser = number_in(0.0, LivingLoop::MOST_STRENGTH, "a number from 0 to 8"))]
    strength: Option<f32>,
    /// Seconds after which that motion repeats. A video rounds it, to hold a whole number of loops [default: 4]
    #[arg(long, value_name = "SECONDS", value_parser = number_in(0.01, 1e6, "a number of seconds from 0.01 to 1e6"))]
    period: Option<f32>,
}

impl Living {
    /// The loop that the flags ask for.
    pub fn to_loop(self) -> LivingLoop {
        let usual = LivingLoop::new(self.motion);
        usual
            .with_strength(self.strength.unwrap_or(usual.strength))
            .with_period(self.period.unwrap_or(usual.period))
    }

    /// Overrides a set's own loop with the flags that are given. In a morph, `auto` adds nothing.
    pub fn apply(self, set: &mut FlameSet) {
        if self.motion != LoopMotion::Auto {
            set.motion = self.motion.name().into();
        }
        (set.strength, set.period) =
            (self.strength.unwrap_or(set.strength), self.period.unwrap_or(set.period));
    }

    /// Whether they ask for more than the default.
    pub fn is_given(self) -> bool {
        self.motion != LoopMotion::Auto || self.is_tuned()
    }

    /// Whether `--strength` or `--period` is given.
    pub fn is_tuned(self) -> bool {
        self.strength.is_some() || self.period.is_some()
    }
}
