//! The beat clock, and the tempos that it takes from taps, MIDI clock and sound.

use fractal_flames_engine::signals::Inputs;
use fractal_flames_engine::{BeatClock, Span, Tempo};

use crate::drum_machine::{Pattern, RATE};

const FRAME: f64 = 1.0 / 60.0;

/// The seconds by which a clock is off a count of beats, but for a multiple of `unit`.
fn seconds_off(clock: &BeatClock, beats: f64, unit: f64) -> f64 {
    let off = (clock.beats() - beats + 0.5 * unit).rem_euclid(unit) - 0.5 * unit;
    off.abs() * 60.0 / f64::from(clock.bpm())
}

fn wait(clock: &mut BeatClock, seconds: f64) {
    for _ in 0..100 {
        clock.advance(seconds / 100.0, seconds / 100.0);
        clock.hear_midi([]);
    }
}

#[test]
fn lengths_and_tempos_are_read_from_text_and_bad_ones_are_refused() {
    for (text, seconds) in [("2", 2.0), ("2.5s", 2.5), ("1e1", 10.0), ("3beats", 1.5), ("1 bar", 2.0)] {
        let span: Span = text.parse().unwrap();
        assert_eq!((span.seconds(120.0), span.to_string().parse::<Span>().unwrap()), (seconds, span));
    }
    for text in ["", "bars", "-1", "inf", "NaN", "1e99", "2 days"] {
        assert!(text.parse::<Span>().unwrap_err().to_string().contains("4beats"), "{text}");
    }
    let tempos = ["128", "midi", "sound", "auto"].map(|text| text.parse::<Tempo>().unwrap());
    assert_eq!(tempos, [Tempo::Bpm(128.0), Tempo::Midi, Tempo::Sound, Tempo::Auto]);
    for text in ["0", "-120", "NaN", "9000", "fast"] {
        assert!(text.parse::<Tempo>().unwrap_err().to_string().contains("20 to 400"), "{text}");
    }
}

#[test]
fn a_new_tempo_makes_no_jump_and_a_wild_one_is_ignored() {
    let mut clock = BeatClock::new(Tempo::Bpm(90.0));
    wait(&mut clock, 2.0);
    for bpm in [150.0, 0.0, -1.0, 1e9, f32::NAN] {
        clock.set_bpm(bpm);
    }
    wait(&mut clock, 1.0);
    assert_eq!((clock.tempo(), clock.next_bar()), (Tempo::Bpm(150.0), 8.0));
    assert!((clock.beats() - 5.5).abs() < 1e-9);
    assert!((clock.cycles(Span::Bars(0.5)) - 2.75).abs() < 1e-9);
}

#[test]
fn taps_set_the_tempo_and_the_bar_and_a_stray_one_changes_nothing() {
    let mut clock = BeatClock::new(Tempo::Sound);
    wait(&mut clock, 0.7);
    for gap in [0.61, 0.59, 0.6, 0.6, 5.4] {
        clock.tap();
        // The key bounces.
        clock.tap();
        wait(&mut clock, gap);
    }
    clock.tap();
    wait(&mut clock, 0.6);
    assert!(matches!(clock.tempo(), Tempo::Bpm(bpm) if (bpm - 100.0).abs() < 0.01), "{clock:?}");
    assert!(seconds_off(&clock, 14.0, 4.0) < 0.001, "{clock:?}");
}

/// A device that sends MIDI clock, and a clock that follows it.
struct Sequencer {
    clock: BeatClock,
    /// Since the start of the song. The next to be sent is this, rounded up.
    ticks: f64,
    random: fastrand::Rng,
}

impl Sequencer {
    fn new(tempo: Tempo) -> Self {
        let mut clock = BeatClock::new(tempo);
        wait(&mut clock, 0.8);
        Self { clock, ticks: 0.0, random: fastrand::Rng::with_seed(1) }
    }

    fn send(&mut self, message: &[u8]) {
        self.clock.hear_midi([message]);
    }

    fn frame(&mut self, bpm: f64, seconds: f64) {
        let (sent, before) = (self.ticks.ceil(), self.clock.beats());
        self.ticks += seconds * bpm / 60.0 * 24.0;
        self.clock.advance(seconds, seconds);
        self.clock.hear_midi(std::iter::repeat_n(&[0xf8][..], (self.ticks.ceil() - sent) as usize));
        assert!(self.clock.beats() >= before);
    }

    /// In uneven frames, of which one in a thousand takes up to two seconds.
    fn play(&mut self, bpm: f64, seconds: f64) {
        let end = self.clock.seconds() + seconds;
        while self.clock.seconds() < end {
            let length = if self.random.u32(..1000) == 0 { 2.0 } else { 2.0 * FRAME } * self.random.f64();
            self.frame(bpm, length);
        }
    }

    #[track_caller]
    fn assert_in_time(&self, bpm: f32) {
        let off = seconds_off(&self.clock, self.ticks / 24.0, 4.0);
        assert!(
            off < FRAME && (self.clock.bpm() / bpm - 1.0).abs() < 0.005,
            "{off} s at {}",
            self.clock.bpm()
        );
    }
}

#[test]
fn midi_clock_is_followed_through_hitches_changes_of_tempo_and_stops() {
    let mut device = Sequencer::new(Tempo::Midi);
    device.send(&[0xfa]);
    for (bpm, seconds) in [(128.0, 300.0), (90.0, 8.0)] {
        device.play(bpm, seconds);
        device.assert_in_time(bpm as f32);
    }

    device.send(&[0xfc]);
    let stopped_at = device.clock.beats();
    wait(&mut device.clock, 3.3);
    assert!(device.clock.is_stopped() && device.clock.beats() == stopped_at);
    device.send(&[0xfb]);
    device.play(90.0, 4.0);
    device.assert_in_time(90.0);

    // To sixteenth note 134.
    for message in [&[0xfc][..], &[0xf2, 6, 1], &[0xfb]] {
        device.send(message);
    }
    device.ticks = 134.0 * 6.0;
    device.play(90.0, 5.0);
    device.assert_in_time(90.0);
}

#[test]
fn a_midi_clock_that_is_gone_or_wild_leaves_the_last_good_tempo() {
    let mut device = Sequencer::new(Tempo::Auto);
    device.play(140.0, 5.0);
    let bpm = device.clock.bpm();
    assert!((bpm - 140.0).abs() < 0.7, "{bpm}");
    wait(&mut device.clock, 2.0);
    let (beats, seconds) = (device.clock.beats(), device.clock.seconds());
    device.play(3000.0, 4.0);
    wait(&mut device.clock, 2.0);
    let expected = beats + (device.clock.seconds() - seconds) * f64::from(bpm) / 60.0;
    assert_eq!(device.clock.bpm(), bpm);
    assert!((device.clock.beats() - expected).abs() < 0.05);
}

fn listen(clock: &mut BeatClock, inputs: &mut Inputs, sound: &[f32]) {
    for block in sound.chunks(RATE as usize / 60) {
        let seconds = block.len() as f64 / f64::from(RATE);
        clock.advance(seconds, seconds);
        inputs.hear_sound(block, 1, RATE);
        clock.hear_sound(inputs);
    }
}

#[test]
fn the_tempo_of_drums_is_found_within_a_hundredth_and_the_clock_falls_on_their_beat() {
    for (index, pattern) in [Pattern::HOUSE, Pattern::SYNCOPATED, Pattern::SWUNG_AND_NOISY].iter().enumerate()
    {
        for bpm in [70.0, 85.0, 100.0, 128.0, 140.0, 175.0] {
            let mut clock = BeatClock::new(Tempo::Sound);
            listen(&mut clock, &mut Inputs::default(), &pattern.play(bpm, 0.2, 9.0));
            let (found, off) = (f64::from(clock.bpm()), seconds_off(&clock, 8.8 * bpm / 60.0, 1.0));
            assert!(
                (found / bpm - 1.0).abs() < 0.01 && off < 0.03,
                "pattern {index} at {bpm}: {found}, {off} s off"
            );
        }
    }
}

#[test]
fn silence_and_noise_after_drums_leave_their_tempo() {
    let (mut clock, mut inputs) = (BeatClock::new(Tempo::Auto), Inputs::default());
    listen(&mut clock, &mut inputs, &Pattern::HOUSE.play(133.0, 0.0, 9.0));
    let (mut random, length) = (fastrand::Rng::with_seed(2), 10 * RATE as usize);
    for gain in [0.0, 1.0] {
        let sound: Vec<f32> = (0..length).map(|_| gain * (random.f32() - 0.5)).collect();
        listen(&mut clock, &mut inputs, &sound);
        assert!((clock.bpm() - 133.0).abs() < 1.0, "{}", clock.bpm());
    }
}
