//! Runs the [`BeatClock`] by Bevy's time, and by MIDI clock.

use std::time::Duration;

use bevy::prelude::*;

use super::SignalFeed;
use crate::signals::BeatClock;

/// The times of the last frame. An app that moves a `Time` itself may not do so in every frame, so its delta can be old.
#[derive(Default)]
pub(super) struct LastFrame {
    elapsed: Duration,
    real_elapsed: Duration,
}

pub(super) fn tick(
    mut clock: ResMut<BeatClock>,
    feed: Res<SignalFeed>,
    time: Option<Res<Time>>,
    real: Option<Res<Time<Real>>>,
    virtual_time: Option<Res<Time<Virtual>>>,
    mut last: Local<LastFrame>,
) {
    let since =
        |last: &mut Duration, now: Duration| now.saturating_sub(std::mem::replace(last, now)).as_secs_f64();
    let seconds = time.map_or(0.0, |time| since(&mut last.elapsed, time.elapsed()));
    let real_seconds = real.map_or(seconds, |real| since(&mut last.real_elapsed, real.elapsed()));
    // Virtual time cuts a long frame short, which suits physics. Music has gone on meanwhile.
    let lost = virtual_time
        .map_or(0.0, |own| (real_seconds * own.effective_speed_f64() - own.delta_secs_f64()).max(0.0));
    clock.advance(seconds + lost, real_seconds);
    clock.hear_midi(feed.take_midi_clock().iter().map(|message| &message[..]));
}
