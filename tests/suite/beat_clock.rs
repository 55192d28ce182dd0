//! The beat clock in an app, in the studio and in `flames animate`.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::update_virtual_time;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{BeatClock, FlameFile, SignalFeed, Span, Tempo, Waveform};

use crate::desk::Desk;
use crate::drums::{RATE, wav};
use crate::folder::{Folder, said};
use crate::pictures::app;
use crate::shared::artworks::disc;
use crate::world::small;

/// An app with a saw of one bar and one of a second, whose frames take as long as they are told to.
struct Show {
    app: App,
    entity: Entity,
}

impl Show {
    fn new(tempo: Tempo) -> Self {
        let mut app = app(Backend::Cpu);
        app.init_resource::<Time>().init_resource::<Time<Real>>().init_resource::<Time<Virtual>>();
        let bar = SignalSource::rhythm(Waveform::Saw, Span::Bars(1.0));
        let second = SignalSource::Oscillator { waveform: Waveform::Saw, frequency: 1.0, phase: 0.0 };
        let signals = Signals::new([bar, second].map(Signal::new));
        Self { entity: app.insert_resource(BeatClock::new(tempo)).world_mut().spawn(signals).id(), app }
    }

    fn frame(&mut self, milliseconds: u64) {
        let world = self.app.world_mut();
        world.resource_mut::<Time<Real>>().advance_by(Duration::from_millis(milliseconds));
        let (real, mut own) = (*world.resource::<Time<Real>>(), *world.resource::<Time<Virtual>>());
        update_virtual_time(&mut world.resource_mut::<Time>(), &mut own, &real);
        world.insert_resource(own);
        self.app.update();
    }

    fn clock(&self) -> &BeatClock {
        self.app.world().resource()
    }

    fn time(&mut self) -> Mut<'_, Time<Virtual>> {
        self.app.world_mut().resource_mut()
    }

    #[track_caller]
    fn assert_saws(&self, expected: [f32; 2]) {
        let values = self.app.world().get::<SignalValues>(self.entity).unwrap();
        let saws = [0, 1].map(|index| values.get(index).unwrap());
        assert!(saws.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{saws:?}, not {expected:?}");
    }
}

/// Ticks like a metronome's.
fn clicks(bpm: f32, seconds: f32) -> Vec<f32> {
    let click = |index: u32| {
        let age = (index as f32 / RATE as f32 - 0.1).rem_euclid(60.0 / bpm);
        0.8 * (600.0 * age).sin() * (-age / 0.04).exp()
    };
    (0..(seconds * RATE as f32) as u32).map(click).collect()
}

#[test]
fn an_hour_of_hitches_at_128_bpm_loses_no_time() {
    let mut show = Show::new(Tempo::Bpm(128.0));
    let world = show.app.world_mut();
    let key = world.resource_mut::<Assets<Artwork>>().add(Artwork::default());
    let morph = (Keyframes::new([key], Motion::LOOP, 4800.0), Picture::new(PictureMode::Off));
    let morph = world.spawn(morph).id();
    // Each round is 24 seconds, of which Bevy's virtual time keeps less than one.
    for _ in 0..150 {
        [16, 17, 300, 7, 23_660].into_iter().for_each(|milliseconds| show.frame(milliseconds));
    }
    assert!(show.time().elapsed_secs() < 100.0);
    assert!((show.clock().beats() - 128.0 * 60.0).abs() < 1e-3, "{}", show.clock().beats());
    assert!((show.app.world().get::<Keyframes>(morph).unwrap().position - 0.75).abs() < 1e-5);
    show.frame(750);
    show.assert_saws([0.4, 0.75]);
}

#[test]
fn pausing_or_slowing_virtual_time_does_so_to_the_clock_and_a_new_tempo_makes_no_jump() {
    let mut show = Show::new(Tempo::Bpm(120.0));
    show.frame(200);
    show.time().pause();
    show.frame(5100);
    show.assert_saws([0.1, 0.2]);
    show.time().unpause();
    show.time().set_relative_speed(0.25);
    show.frame(1600);
    show.assert_saws([0.3, 0.6]);
    show.app.world_mut().resource_mut::<BeatClock>().set_bpm(60.0);
    show.frame(800);
    show.assert_saws([0.35, 0.8]);
}

#[test]
fn the_clock_follows_the_sound_that_is_fed_until_there_is_midi_clock() {
    let mut show = Show::new(Tempo::Auto);
    let feed = show.app.world().resource::<SignalFeed>().clone();
    for block in clicks(140.0, 7.0).chunks(RATE as usize / 10) {
        feed.sound(block, 1, RATE);
        show.frame(100);
    }
    assert!((show.clock().bpm() - 140.0).abs() < 1.0, "{}", show.clock().bpm());
    for _ in 0..20 {
        (0..4).for_each(|_| feed.midi(&[0xf8]));
        show.frame(100);
    }
    assert!((show.clock().bpm() - 100.0).abs() < 0.1, "{}", show.clock().bpm());
    feed.midi(&[0xfc]);
    show.frame(20);
    assert!(show.clock().is_stopped());
}

#[test]
fn the_studio_sets_a_rhythms_period_and_the_tempo_by_typing_and_by_tapping() {
    let mut artwork = small([]);
    artwork.signals.push(Signal::new(SignalSource::rhythm(Waveform::Sine, Span::Bars(1.0))));
    let (mut desk, entity) = Desk::over(artwork);
    desk.click("Rhythm node");
    desk.set("Period", "3");
    desk.click("beats");
    let source = desk.artwork(entity).signals.remove(0).source;
    assert_eq!(source, SignalSource::rhythm(Waveform::Sine, Span::Beats(3.0)));
    desk.set("Tempo", "90");
    assert_eq!(desk.world().resource::<BeatClock>().tempo(), Tempo::Bpm(90.0));
    for _ in 0..2 {
        desk.click("Tap");
        desk.world().resource_mut::<BeatClock>().advance(0.4, 0.4);
    }
    assert_eq!(desk.world().resource::<BeatClock>().bpm(), 150.0);
}

#[test]
fn a_video_takes_its_tempo_from_the_flag_or_finds_it_in_the_sound() {
    let (folder, mut artwork) = (Folder::new(), disc(Srgba::WHITE));
    let square = Signal::new(SignalSource::rhythm(Waveform::Square, Span::Beats(2.0)));
    artwork.signals.push(square.with_range(0.5, 1.0).with_target("camera.zoom"));
    FlameFile::new([artwork]).save(folder.path("a.flame.ron")).unwrap();
    std::fs::write(folder.path("clicks.wav"), wav(&clicks(100.0, 8.0))).unwrap();
    std::fs::write(folder.path("silence.wav"), wav(&vec![0.0; 6 * RATE as usize])).unwrap();
    let animate = "animate a.flame.ron --turns 0 --fps 2 --frames 4 --blur 0 --backend cpu";
    // The disc is large in each second beat. The clicks start at 0.1 seconds.
    for (name, flags, expected) in [
        ("given", "--bpm 50", [false, false, false, true]),
        ("found", "--bpm sound --audio clicks.wav", [true, false, true, false]),
    ] {
        folder.run(&format!("{animate} {flags} -o {name}"));
        let light = [0, 1, 2, 3].map(|index| {
            let frame = folder.picture(&format!("{name}/frame-{index:06}.png")).into_luma_alpha8();
            frame.pixels().map(|pixel| u64::from(pixel[0]) * u64::from(pixel[1])).sum::<u64>()
        });
        assert_eq!(light.map(|own| own > light[1] * 3 / 2), expected, "{name}: {light:?}");
    }
    for (flags, cause) in [
        ("--bpm 0", "20 to 400"),
        ("--bpm midi", "cannot follow MIDI"),
        ("--bpm sound", "needs --audio"),
        ("--bpm auto --audio silence.wav", "no steady beat"),
    ] {
        let output = folder.command(&format!("{animate} {flags} -o refused")).output().unwrap();
        assert!(!output.status.success() && said(&output).contains(cause), "{flags}: {}", said(&output));
    }
    assert!(!folder.path("refused").exists());
}
