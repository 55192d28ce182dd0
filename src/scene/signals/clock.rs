//! Runs the [`BeatClock`] by Bevy's time.

use bevy::prelude::*;

use crate::signals::BeatClock;

pub(super) fn tick(
    mut clock: ResMut<BeatClock>,
    time: Option<Res<Time>>,
    real: Option<Res<Time<Real>>>,
    virtual_time: Option<Res<Time<Virtual>>>,
) {
    let Some(time) = time else { return };
    let real_seconds = real.map_or(time.delta_secs_f64(), |real| real.delta_secs_f64());
    // Virtual time cuts a long frame short, which suits physics. Music has gone on meanwhile.
    let lost = virtual_time
        .map_or(0.0, |own| (real_seconds * own.effective_speed_f64() - own.delta_secs_f64()).max(0.0));
    clock.advance(time.delta_secs_f64() + lost, real_seconds);
}
