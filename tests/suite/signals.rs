//! Signals in an app: their sources, their ranges, and their inputs.

use std::f32::consts::TAU;
use std::net::UdpSocket;
use std::time::Duration;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{SignalFeed, SignalInputStatus, Waveform};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

use crate::drums::{KICKS, RATE, drums, hiss};
use crate::headless::run_until;
use crate::pictures::app;

/// An entity with signals, in an app whose clock moves only when it is told to.
struct Meter {
    app: App,
    entity: Entity,
    feed: SignalFeed,
}

impl Meter {
    fn new(signals: impl IntoIterator<Item = Signal>) -> Self {
        let mut app = app(Backend::Cpu);
        let entity = app.init_resource::<Time>().world_mut().spawn(Signals::new(signals)).id();
        Self { feed: app.world().resource::<SignalFeed>().clone(), app, entity }
    }

    fn of(sources: impl IntoIterator<Item = SignalSource>) -> Self {
        Self::new(sources.into_iter().map(Signal::new))
    }

    fn after<const N: usize>(&mut self, seconds: f32) -> [Option<f32>; N] {
        self.app.world_mut().resource_mut::<Time>().advance_by(Duration::from_secs_f32(seconds));
        self.app.update();
        let values = self.app.world().get::<SignalValues>(self.entity).unwrap();
        std::array::from_fn(|index| values.get(index))
    }

    /// The values after each hundredth of a second of a sound.
    fn hear<const N: usize>(&mut self, sound: &[f32]) -> Vec<[f32; N]> {
        let hear = |block: &[f32]| {
            self.feed.sound(block, 1, RATE);
            self.after(0.01).map(Option::unwrap)
        };
        sound.chunks(RATE as usize / 100).map(hear).collect()
    }

    fn status_when(&mut self, holds: impl Fn(&SignalInputStatus) -> bool) -> SignalInputStatus {
        run_until(&mut self.app, |world| world.get_resource().filter(|status| holds(status)).cloned())
    }
}

fn assert_near<const N: usize>(values: [Option<f32>; N], expected: [f32; N]) {
    let is_near =
        |(value, expected): (&Option<f32>, f32)| value.is_some_and(|own| (own - expected).abs() < 1e-4);
    assert!(values.iter().zip(expected).all(is_near), "{values:?}, for {expected:?}");
}

#[test]
fn oscillators_follow_their_formulas() {
    let wave = |&waveform: &Waveform| SignalSource::Oscillator { waveform, frequency: 0.5, phase: 0.125 };
    let mut meter = Meter::of(Waveform::ALL.iter().map(wave));
    assert_near(meter.after(0.0), [0.5 - 0.5_f32.sqrt() / 2.0, 0.25, 0.125, 0.0]);
    assert_near(meter.after(1.25), [0.5, 0.5, 0.75, 1.0]);
    // After a month, where an `f32` of seconds would be a quarter of a second out.
    meter.after::<0>(2_592_000.0);
    assert_near(meter.after(0.1), [0.5 - 0.5 * (TAU * 0.8).cos(), 0.4, 0.8, 1.0]);
}

#[test]
fn noise_wanders_smoothly_over_its_range_and_a_seed_picks_its_path() {
    let mut meter = Meter::of([0, 0, 1].map(|seed| SignalSource::Noise { frequency: 2.0, seed }));
    let path: Vec<[f32; 3]> = (0..600).map(|_| meter.after(0.05).map(Option::unwrap)).collect();
    // A smooth step is at most 1.5 times as steep as a straight one.
    assert!(path.windows(2).all(|pair| (pair[0][0] - pair[1][0]).abs() <= 1.5 * 2.0 * 0.05));
    assert!(path.iter().any(|now| now[0] < 0.15) && path.iter().any(|now| now[0] > 0.85));
    assert!(path.iter().all(|now| now[0] == now[1]) && path.iter().any(|now| (now[0] - now[2]).abs() > 0.5));
}

#[test]
fn a_level_is_smoothed_alike_at_any_frame_rate_and_then_mapped_to_its_range() {
    for frames in [1, 30] {
        let fader = Signal::new(SignalSource::osc("/a")).with_name("fader");
        let mut meter = Meter::new([fader.with_range(10.0, 6.0).with_smoothing(0.5)]);
        assert_eq!(meter.after(1.0), [None]);
        meter.feed.osc("/a", 0.0);
        assert_near(meter.after(1.0), [10.0]);
        meter.feed.osc("/a", 1.0);
        let last = (0..frames).map(|_| meter.after(0.5 / frames as f32)).collect::<Vec<_>>()[frames - 1];
        assert_near(last, [6.0 + 4.0 / std::f32::consts::E]);
        assert_eq!(meter.after(10.0), [Some(6.0)]);
        assert_eq!(meter.app.world().get::<SignalValues>(meter.entity).unwrap().named("fader"), Some(6.0));
    }
}

#[test]
fn midi_is_heard_by_channel_and_a_note_shorter_than_a_frame_is_not_lost() {
    let knob = |channel| SignalSource::MidiController { channel, controller: 7 };
    let mut meter = Meter::of([
        knob(None),
        knob(Some(1)),
        knob(Some(16)),
        SignalSource::MidiNote { channel: None, note: 36 },
    ]);
    for message in [
        &[0xbf, 7, 127][..],
        &[0x99, 36, 127],
        &[0x89, 36, 64],
        &[0xb0, 7],
        &[0xb0, 7, 200],
        &[0xe0, 7, 9],
        &[],
    ] {
        meter.feed.midi(message);
    }
    assert_eq!(meter.after(0.1), [Some(1.0), None, Some(1.0), Some(1.0)]);
    meter.feed.midi(&[0xb0, 7, 0]);
    assert_eq!(meter.after(0.1), [Some(0.0), Some(0.0), Some(1.0), Some(0.0)]);
    assert_eq!(meter.status_when(|_| true).last_heard(), Some(&knob(Some(1))));
}

/// The times at which a beat's level jumps.
fn beats(sound: &[f32]) -> Vec<f32> {
    let levels = [vec![[0.0]], Meter::of([SignalSource::BEAT]).hear::<1>(sound)].concat();
    (1..levels.len()).filter(|&now| levels[now] > levels[now - 1]).map(|now| now as f32 / 100.0).collect()
}

#[test]
fn each_kick_is_a_beat_at_any_gain_and_hi_hats_and_hiss_are_not() {
    for gain in [1.0, 0.003] {
        let found = beats(&drums().iter().map(|sample| gain * sample).collect::<Vec<_>>());
        let is_on_time = |(found, kick): (&f32, f32)| (0.0..0.035).contains(&(found - kick));
        assert!(found.len() == KICKS.len() && found.iter().zip(KICKS).all(is_on_time), "{gain}: {found:?}");
    }
    // It has one onset, at its start.
    let found = beats(&hiss().take(3 * RATE as usize).collect::<Vec<_>>());
    assert_eq!(found.len(), 1, "{found:?}");
}

#[test]
fn a_band_has_the_loudness_of_its_own_frequencies_at_any_gain() {
    for gain in [0.5, 0.002] {
        let mut meter =
            Meter::of([SignalSource::BASS, SignalSource::MIDS, SignalSource::TREBLE, SignalSource::Level]);
        let mut after = |bass: f32, treble: f32| {
            let tone = |hertz: f32, index: u32| (TAU * (hertz * index as f32 / RATE as f32).fract()).sin();
            let sound =
                (0..RATE / 10).map(|index| gain * (bass * tone(80.0, index) + treble * tone(8000.0, index)));
            *meter.hear::<4>(&sound.collect::<Vec<_>>()).last().unwrap()
        };
        for (levels, expected) in [
            (after(1.0, 1.0), [1.0, 0.0, 1.0, 1.0]),
            (after(0.5, 0.0), [0.5, 0.0, 0.0, 0.125_f32.sqrt()]),
            (after(0.0, 0.0), [0.0; 4]),
        ] {
            assert!(
                Vec4::from(levels).abs_diff_eq(expected.into(), 0.06),
                "{gain}: {levels:?}, for {expected:?}"
            );
        }
    }
}

#[test]
fn wild_inputs_and_settings_give_a_finite_value_or_none() {
    let mut meter = Meter::of([SignalSource::osc("/a"), SignalSource::Level]);
    for (sent, expected) in [(0.25, 0.25), (f32::NAN, 0.25), (1e30, 1.0), (f32::NEG_INFINITY, 0.0)] {
        meter.feed.osc("/a", sent);
        assert_eq!(meter.after(0.1), [Some(expected)]);
    }
    let wild = [f32::NAN, f32::INFINITY, f32::MIN, -1.0, 0.0, 1e-30, f32::MAX];
    for (channels, rate) in [(0, 0), (1, 1), (7, u32::MAX), (2, 1000), (1, RATE)] {
        meter.feed.sound(&wild.repeat(500), channels, rate);
        assert!(meter.after::<2>(0.1)[1].is_none_or(|level| (0.0..=1.0).contains(&level)));
    }
    for (a, b) in wild.into_iter().flat_map(|a| wild.map(|b| (a, b))) {
        let sources = [
            SignalSource::Oscillator { waveform: Waveform::Square, frequency: a, phase: b },
            SignalSource::Noise { frequency: a, seed: 0 },
            SignalSource::Band { from: a, to: b },
            SignalSource::Beat { decay: a },
        ];
        let signals = sources.map(|source| Signal::new(source).with_smoothing(b).with_range(b, a));
        meter.app.world_mut().entity_mut(meter.entity).insert(Signals::new(signals));
        for seconds in [0.0, 0.1] {
            assert!(meter.after::<4>(seconds).into_iter().flatten().all(f32::is_finite), "{a}, {b}");
        }
    }
}

#[test]
fn signals_of_sound_rest_again_once_it_has_stopped_coming() {
    let mut meter = Meter::of([SignalSource::Level]);
    meter.hear::<1>(&drums()[..20_000]);
    let mut clock = Time::<Real>::default();
    [0, 2].into_iter().for_each(|seconds| clock.update_with_duration(Duration::from_secs(seconds)));
    meter.app.insert_resource(clock);
    assert_eq!(meter.after(2.0), [None]);
}

#[test]
fn sound_in_antiphase_is_heard_as_it_is_in_phase() {
    let [in_phase, antiphase] = [1.0, -1.0].map(|sign| {
        let mut meter = Meter::of([SignalSource::Level]);
        let stereo: Vec<f32> = drums()[..16_000].iter().flat_map(|&sample| [sample, sign * sample]).collect();
        meter.feed.sound(&stereo, 2, RATE);
        meter.after::<1>(0.0)[0].unwrap()
    });
    assert!(in_phase > 0.1 && in_phase == antiphase, "{in_phase}, {antiphase}");
}

#[test]
fn a_flood_of_messages_drops_nothing_of_other_controls() {
    let knob = SignalSource::MidiController { channel: None, controller: 7 };
    let mut meter = Meter::of([SignalSource::osc("/zoom"), knob, SignalSource::osc("/flood")]);
    meter.feed.osc("/zoom", 0.25);
    meter.feed.midi(&[0xb0, 7, 127]);
    (0..=200_000).for_each(|count| meter.feed.osc("/flood", count as f32 / 400_000.0));
    assert_near(meter.after(0.0), [0.25, 1.0, 0.5]);
    // Nor does a sender that makes addresses up.
    for frame in 0..3 {
        (0..10_000).for_each(|count| meter.feed.osc(&format!("/{frame}/{count}"), 1.0));
        assert_near(meter.after(0.0), [0.25, 1.0, 0.5]);
    }
}

#[test]
fn the_socket_is_read_between_frames_so_that_a_flood_cannot_fill_it() {
    let mut meter = Meter::of([SignalSource::osc("/zoom")]);
    meter.app.insert_resource(SignalInputs::default().with_osc_port(0));
    let address = meter.status_when(|status| status.osc_address().is_some()).osc_address().unwrap();
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let send = |addr: &str| {
        let message = OscPacket::Message(OscMessage { addr: addr.into(), args: vec![0.25_f32.into()] });
        sender.send_to(&rosc::encoder::encode(&message).unwrap(), address).unwrap();
    };
    // The system lists each socket's address, and its bytes to send and to read.
    let is_drained = || {
        let (table, own) =
            (std::fs::read_to_string("/proc/net/udp").unwrap(), format!("0100007F:{:04X}", address.port()));
        let mut rows = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        rows.any(|row| row[1] == own && row[4].ends_with(":00000000")).then_some(())
    };
    for _ in 0..50 {
        (0..100).for_each(|_| send("/flood"));
        crate::waiting::wait("the socket is read", is_drained);
    }
    send("/zoom");
    meter.status_when(|status| status.last_heard() == Some(&SignalSource::osc("/zoom")));
    assert_near(meter.after(0.0), [0.25]);
}

#[test]
fn osc_is_received_on_loopback_only_while_it_is_asked_for() {
    let mut meter = Meter::of(["/xy", "/xy#1", "/button"].map(SignalSource::osc));
    assert_eq!(meter.status_when(|_| true).messages().count(), 0);
    meter.app.insert_resource(SignalInputs::default().with_osc_port(0));
    let status = meter.status_when(|status| status.osc_address().is_some());
    let address = status.osc_address().unwrap();
    assert!(address.ip().is_loopback() && status.messages().any(|line| line.contains(&address.to_string())));

    let message = |addr: &str, args| OscPacket::Message(OscMessage { addr: addr.into(), args });
    let content = vec![
        message("/xy", vec![0.25_f32.into(), 0.5_f64.into()]),
        message("/button", vec![OscType::Int(1)]),
    ];
    let bundle =
        rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })).unwrap();
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    for packet in [b"no packet", &bundle[..21], &bundle] {
        sender.send_to(packet, address).unwrap();
    }
    meter.status_when(|status| status.last_heard().is_some());
    assert_near(meter.after(0.0), [0.25, 0.5, 1.0]);

    meter.app.insert_resource(SignalInputs::default());
    assert_eq!(meter.status_when(|_| true).messages().count(), 0);
    UdpSocket::bind(address).unwrap();
}

#[test]
fn a_missing_device_or_a_taken_port_is_a_message_and_is_tried_again_while_the_show_goes_on() {
    let (mut meter, taken) = (Meter::of([SignalSource::sine(0.5)]), UdpSocket::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    let inputs = SignalInputs::default().with_audio("no such microphone").with_midi("no such keyboard");
    meter.app.insert_resource(inputs.with_osc_port(port));
    let has_failed = |line: &str| line.contains("trying again") || line.contains("lacks the feature");
    let status = meter.status_when(|status| status.messages().filter(|line| has_failed(line)).count() == 3);
    let lines: Vec<&str> = status.messages().collect();
    assert!(
        status.is_failing() && lines[1].starts_with("MIDI") && lines[2].contains(&port.to_string()),
        "{lines:?}"
    );
    assert!(
        lines[0].contains(if cfg!(feature = "audio") { "`no such microphone`" } else { "`audio`" }),
        "{lines:?}"
    );
    assert_near(meter.after(1.0), [1.0]);
    drop(taken);
    meter.status_when(|status| status.osc_address().is_some());
}
