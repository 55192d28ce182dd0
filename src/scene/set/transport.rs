//! Which flame is on, and how far it has morphed into the next.
//!
//! Each hold and each morph starts at the very moment at which the last one was due to end, not in the frame that
//! noticed it. So frames of any length add up to no drift.

use crate::model::{FlameSet, Span};
use crate::signals::BeatClock;

const BAR: f64 = Span::BEATS_PER_BAR as f64;
/// So near to an end, a fader is there. Few reach their last value every time.
const FADER_MARGIN: f32 = 0.01;
/// A hold in seconds that ends so few beats after a bar line ends on it. Only rounding has put it there.
const BAR_MARGIN: f64 = 1e-3;
/// The holds and morphs that one frame catches up with. Beyond that, the schedule starts afresh.
const MOST_STEPS: usize = 10_000;

/// A reading of the clock.
#[derive(Clone, Copy)]
struct Moment {
    seconds: f64,
    beats: f64,
}

impl Moment {
    fn now(clock: &BeatClock) -> Self {
        Self { seconds: clock.seconds(), beats: clock.beats() }
    }

    fn at_beat(beats: f64, clock: &BeatClock) -> Self {
        Self { seconds: clock.seconds() + (beats - clock.beats()) * 60.0 / f64::from(clock.bpm()), beats }
    }

    /// The share of a span from this moment that has passed, and the span's end if it all has.
    fn progress(self, span: Span, clock: &BeatClock) -> (f32, Option<Self>) {
        let (passed, length, end) = if let Span::Seconds(length) = span {
            let seconds = self.seconds + f64::from(length);
            let beats = clock.beats() + (seconds - clock.seconds()) * f64::from(clock.bpm()) / 60.0;
            (clock.seconds() - self.seconds, f64::from(length), Self { seconds, beats })
        } else {
            let length = f64::from(span.beats(clock.bpm()));
            (clock.beats() - self.beats, length, Self::at_beat(self.beats + length, clock))
        };
        if passed >= length { (1.0, Some(end)) } else { ((passed / length).max(0.0) as f32, None) }
    }

    /// A hold of whole bars or beats counts from the nearest one, even after a change by hand.
    fn on_grid(self, set: &FlameSet, clock: &BeatClock) -> Self {
        let beats = |span: Span| if span.is_musical() { f64::from(span.beats(clock.bpm())) } else { 0.0 };
        let (hold, morph) = (beats(set.hold), beats(set.morph));
        let unit =
            [BAR, 1.0].into_iter().find(|unit| hold > 0.0 && hold % unit == 0.0 && morph % unit == 0.0);
        unit.map_or(self, |unit| Self { beats: (self.beats / unit).round() * unit, ..self })
    }
}

#[derive(Clone, Copy)]
pub enum Change {
    Next,
    Back,
    To(usize),
}

#[derive(Clone, Copy)]
enum Phase {
    Hold {
        since: Moment,
    },
    /// It began at the position `start`, which is above 0 if it took over from the fader.
    Morph {
        to: usize,
        since: Moment,
        start: f32,
    },
    Fader {
        to: usize,
        position: f32,
    },
}

/// What the transport goes by.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub set: &'a FlameSet,
    pub clock: &'a BeatClock,
    /// For each flame, whether it can be shown.
    pub are_ready: &'a [bool],
}

impl Context<'_> {
    /// The first flame that can be shown from this index on, going round.
    fn first_from(&self, index: usize) -> Option<usize> {
        let count = self.are_ready.len();
        (0..count).map(|step| (index + step) % count).find(|&index| self.are_ready[index])
    }

    fn after(&self, index: usize) -> usize {
        self.first_from(index + 1).unwrap_or(index)
    }

    fn before(&self, index: usize) -> usize {
        let count = self.are_ready.len();
        (0..count)
            .rev()
            .map(|step| (index + step) % count)
            .find(|&index| self.are_ready[index])
            .unwrap_or(index)
    }
}

pub struct Transport {
    pub flame: usize,
    phase: Phase,
    /// A change, and the beat that it waits for.
    waiting: Option<(Change, f64)>,
    /// Whether the flame is at the fader's high end.
    is_fader_reversed: bool,
    last_frame: Moment,
}

impl Transport {
    pub fn new(clock: &BeatClock) -> Self {
        let now = Moment::now(clock);
        let since = Moment { beats: clock.next_bar() - BAR, ..now };
        Self {
            flame: 0,
            phase: Phase::Hold { since },
            waiting: None,
            is_fader_reversed: false,
            last_frame: now,
        }
    }

    /// The flame that comes next, and how far the morph to it has come.
    pub fn morph(&self, context: Context) -> (usize, f32) {
        match self.phase {
            Phase::Hold { .. } => (context.after(self.flame), 0.0),
            Phase::Morph { to, since, start } => {
                (to, start + (1.0 - start) * since.progress(context.set.morph, context.clock).0)
            }
            Phase::Fader { to, position } => (to, position),
        }
    }

    /// Gives each flame that it has in mind another index.
    pub fn renumber(&mut self, new: impl Fn(usize) -> usize) {
        self.flame = new(self.flame);
        if let Phase::Morph { to, .. } | Phase::Fader { to, .. } = &mut self.phase {
            *to = new(*to);
        }
        if let Some((Change::To(to), _)) = &mut self.waiting {
            *to = new(*to);
        }
    }

    /// Of the changes that wait for one bar, the last counts.
    pub fn ask(&mut self, change: Change, context: Context) {
        if matches!(change, Change::To(index) if context.are_ready.get(index) != Some(&true)) {
            return;
        }
        // While MIDI has stopped the beats, no bar would come.
        if context.set.waits_for_bar && !context.clock.is_stopped() {
            self.waiting = Some((change, context.clock.next_bar()));
        } else {
            self.change(change, Moment::now(context.clock), context);
        }
    }

    fn arrive(&mut self, flame: usize, since: Moment) {
        (self.flame, self.phase) = (flame, Phase::Hold { since });
    }

    fn change(&mut self, change: Change, since: Moment, context: Context) {
        let (next, position) = self.morph(context);
        match (change, self.phase) {
            (Change::Back, Phase::Hold { .. }) => self.arrive(context.before(self.flame), since),
            (Change::Back, _) => self.arrive(self.flame, since),
            (Change::Next, Phase::Morph { .. }) => self.arrive(next, since),
            (Change::Next, _) => self.phase = Phase::Morph { to: next, since, start: position },
            (Change::To(to), Phase::Morph { .. }) if to == next => {}
            (Change::To(to), _) if to == next => self.phase = Phase::Morph { to, since, start: position },
            (Change::To(to), _) => {
                // A morph has only two ends, so one that is under way ends at the nearer.
                self.arrive(if position > 0.5 { next } else { self.flame }, since);
                if to != self.flame {
                    self.phase = Phase::Morph { to, since, start: 0.0 };
                }
            }
        }
    }

    /// Follows the fader, whose level is from 0 to 1.
    pub fn fade(&mut self, level: f32, context: Context) {
        let (position, now) =
            (if self.is_fader_reversed { 1.0 - level } else { level }, Moment::now(context.clock));
        let (to, _) = self.morph(context);
        if position >= 1.0 - FADER_MARGIN {
            self.is_fader_reversed ^= true;
            self.arrive(to, now);
        } else if position > FADER_MARGIN {
            self.phase = Phase::Fader { to, position };
        } else if let Phase::Fader { .. } = self.phase {
            self.arrive(self.flame, now);
        }
    }

    /// Does all that has fallen due. A pause stops only the hold: a morph that has begun still ends.
    pub fn advance(&mut self, is_paused: bool, context: Context) {
        let (Context { set, clock, .. }, now) = (context, Moment::now(context.clock));
        let last = std::mem::replace(&mut self.last_frame, now);
        if now.seconds < last.seconds {
            // The app has put in a new clock.
            *self = Self { flame: self.flame, ..Self::new(clock) };
        } else if let Phase::Hold { since } = &mut self.phase
            && is_paused
        {
            (since.seconds, since.beats) =
                (since.seconds + now.seconds - last.seconds, since.beats + now.beats - last.beats);
        }
        self.renumber(|index| context.first_from(index).unwrap_or(index));
        // With no length at all, it goes on by one flame.
        let is_timeless = set.hold.seconds(clock.bpm()) + set.morph.seconds(clock.bpm()) <= 0.0;
        for _ in 0..if is_timeless { 2 } else { MOST_STEPS } {
            if !self.step(is_paused, context) {
                return;
            }
        }
        self.arrive(self.flame, now);
    }

    /// Does the first thing that has fallen due. Returns whether there was any.
    fn step(&mut self, is_paused: bool, context: Context) -> bool {
        let Context { set, clock, .. } = context;
        let end = match self.phase {
            Phase::Hold { since } if !is_paused => since.on_grid(set, clock).progress(set.hold, clock).1,
            Phase::Morph { since, .. } => since.progress(set.morph, clock).1,
            _ => None,
        };
        // At the same beat, a morph ends before a change that waits, and a hold gives way to it.
        let is_holding = matches!(self.phase, Phase::Hold { .. });
        let is_due = |beat: f64| {
            beat <= clock.beats()
                && end.is_none_or(|end| beat < end.beats || (is_holding && beat == end.beats))
        };
        if let Some((change, beat)) = self.waiting.take_if(|(_, beat)| is_due(*beat)) {
            self.change(change, Moment::at_beat(beat, clock), context);
            return true;
        }
        let Some(end) = end else { return false };
        match self.phase {
            Phase::Morph { to, .. } => self.arrive(to, end),
            _ if set.waits_for_bar && !set.hold.is_musical() => {
                let bar = ((end.beats - BAR_MARGIN) / BAR).ceil() * BAR;
                let (change, beat) = self.waiting.take().unwrap_or((Change::Next, bar));
                if beat > clock.beats() {
                    self.waiting = Some((change, beat));
                    return false;
                }
                self.change(change, Moment::at_beat(beat, clock), context);
            }
            _ => self.change(Change::Next, end, context),
        }
        true
    }
}
