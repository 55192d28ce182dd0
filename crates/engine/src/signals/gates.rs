//! The gate of an envelope, or the trigger of a sample and hold.

#[derive(Clone, Copy, Default)]
pub(super) struct Gate {
    is_open: bool,
    /// Whether the envelope has reached 1 since the gate opened.
    has_peaked: bool,
}

impl Gate {
    /// Returns whether this has opened it.
    pub fn set(&mut self, is_open: bool) -> bool {
        self.has_peaked &= is_open;
        !std::mem::replace(&mut self.is_open, is_open) && is_open
    }

    /// An envelope's level after a `step` of seconds. Each stage is a straight line from where the last one ended.
    pub fn envelope(
        &mut self,
        level: f32,
        [attack, decay, release]: [f32; 3],
        sustain: f32,
        step: f32,
    ) -> f32 {
        let share = |step: f32, stage: f32| if stage > 0.0 { step / stage } else { 1.0 };
        if !self.is_open {
            return (level - share(step, release)).max(0.0);
        }
        let (mut level, mut step) = (level, step);
        if !self.has_peaked {
            let until_peak = (1.0 - level) * attack.max(0.0);
            if step < until_peak {
                return level + share(step, attack);
            }
            (self.has_peaked, level, step) = (true, 1.0, step - until_peak);
        }
        let sustain = sustain.clamp(0.0, 1.0);
        (level - (1.0 - sustain) * share(step, decay)).max(sustain)
    }
}
