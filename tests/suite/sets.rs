//! Sets in an app with no window: their controls, their timing, and what goes wrong.

use std::net::UdpSocket;
use std::time::Duration;

use bevy::input::ButtonState;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::prelude::*;
use bevy::time::{TimePlugin, TimeUpdateStrategy};
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{
    BeatClock, Binding, FlameFile, FlameSet, SetAction, SetCue, SetFlame, SetPlayer, SetStatus, SignalFeed,
    SignalInputStatus, Span, Tempo, Variations,
};
use rosc::{OscMessage, OscPacket, OscType};

use crate::headless::{app_with, run_until};
use crate::shared::artworks::disc;

const FRAME: f64 = 1.0 / 60.0;
const SIDE: u32 = 32;

/// A set in an app whose frames take as long as it is told.
struct Gig {
    app: App,
    entity: Entity,
}

impl Gig {
    fn new(mut set: FlameSet, artworks: impl IntoIterator<Item = Artwork>) -> Self {
        set.transition = "fade".into();
        Self::of_file(FlameFile::new(artworks).with_set(set))
    }

    fn of_file(file: FlameFile) -> Self {
        let plugins = |app: &mut App| {
            app.add_plugins((TimePlugin, FractalFlamesPlugin::new(Backend::Cpu)))
                .add_message::<KeyboardInput>();
        };
        let mut app = app_with(plugins, false, "assets");
        let world = app.world_mut();
        let player = world.resource_scope(|world, mut variations: Mut<Variations>| {
            let folder = crate::repository().join("tests/fixtures");
            SetPlayer::from_file(file, folder, &mut world.resource_mut::<Assets<Artwork>>(), &mut variations)
        });
        let composition = Composition::new(UVec2::splat(SIDE));
        let entity = world.spawn((player.unwrap().with_keys(), composition, Sprite::default())).id();
        let mut gig = Self { app, entity };
        gig.after(0.0);
        gig
    }

    fn after(&mut self, seconds: f64) -> SetStatus {
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(seconds)));
        self.app.update();
        // For the updates that wait for a picture.
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(FRAME)));
        self.app.world().get::<SetStatus>(self.entity).unwrap().clone()
    }

    /// The flame after some seconds, and how far it has morphed, in hundredths.
    fn place_after(&mut self, seconds: f64) -> (usize, u32) {
        let status = self.after(seconds);
        (status.flame.unwrap(), (100.0 * status.position).round() as u32)
    }

    fn cue(&mut self, action: SetAction) {
        self.app.world_mut().trigger(SetCue::new(self.entity, action));
    }

    fn strike(&mut self, key_code: KeyCode) {
        for state in [ButtonState::Pressed, ButtonState::Released] {
            let (logical_key, window) = (Key::Dead(None), Entity::PLACEHOLDER);
            let input = KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window };
            self.app.world_mut().write_message(input);
        }
    }

    fn feed(&self) -> SignalFeed {
        self.app.world().resource::<SignalFeed>().clone()
    }

    /// Which of red, green and blue are lit in the middle of the sprite.
    fn lit(world: &World, entity: Entity) -> Option<[bool; 3]> {
        let image = world.resource::<Assets<Image>>().get(&world.get::<Sprite>(entity)?.image)?;
        let color = image.get_color_at(image.width() / 2, image.height() / 2).ok()?.to_srgba();
        (color.alpha == 1.0).then(|| color.to_u8_array_no_alpha().map(|level| level > 30))
    }

    fn shows(&mut self, channels: [bool; 3]) {
        let entity = self.entity;
        run_until(&mut self.app, |world| (Self::lit(world, entity) == Some(channels)).then_some(()));
    }
}

const RED: [bool; 3] = [true, false, false];
const GREEN: [bool; 3] = [false, true, false];
const BLUE: [bool; 3] = [false, false, true];
const BLACK: [bool; 3] = [false; 3];

fn discs() -> [Artwork; 3] {
    [Srgba::RED, Srgba::GREEN, Srgba::BLUE].map(disc)
}

fn cutting() -> FlameSet {
    FlameSet::default().with_timing(Span::Seconds(1e6), Span::Seconds(0.0))
}

#[test]
fn a_set_is_played_over_osc_by_choosing_cross_fading_and_blacking_out() {
    let mut gig = Gig::new(cutting(), discs());
    gig.app.insert_resource(SignalInputs::default().with_osc_port(0));
    let address = run_until(&mut gig.app, |world| world.resource::<SignalInputStatus>().osc_address());
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    gig.shows(RED);
    for (name, argument, channels) in [
        ("choose", Some(OscType::Int(2)), BLUE),
        ("crossfade", Some(OscType::Float(0.5)), [true, false, true]),
        ("crossfade", Some(OscType::Float(1.0)), RED),
        // The way back leads on.
        ("crossfade", Some(OscType::Float(0.5)), [true, true, false]),
        ("crossfade", Some(OscType::Float(0.0)), GREEN),
        ("blackout", Some(OscType::Int(1)), BLACK),
        ("next", None, BLACK),
        ("blackout", None, BLUE),
    ] {
        let message = OscMessage { addr: format!("/flames/{name}"), args: argument.into_iter().collect() };
        sender.send_to(&rosc::encoder::encode(&OscPacket::Message(message)).unwrap(), address).unwrap();
        gig.shows(channels);
    }
}

#[test]
fn a_set_in_bars_is_within_a_frame_of_the_beat_throughout_an_hour_of_hitches() {
    let set = FlameSet::default().with_tempo(Tempo::Bpm(128.0)).with_timing(Span::Bars(3.0), Span::Bars(1.0));
    let mut gig = Gig::new(set, vec![disc(Srgba::RED); 3]);
    gig.app.world_mut().get_mut::<Picture>(gig.entity).unwrap().mode = PictureMode::Off;
    let (mut seconds, mut morphing) = (0.0, 0);
    for frame in [FRAME, 0.021, FRAME, 0.31, FRAME, 17.3].into_iter().cycle() {
        seconds += frame;
        let (status, beats) = (gig.after(frame), seconds * 128.0 / 60.0);
        // In morphs since the start, round the three flames.
        let expected = (beats / 16.0).floor() + (beats % 16.0 - 12.0).max(0.0) / 4.0;
        let shown = status.flame.unwrap() as f64 + f64::from(status.position);
        let error = ((shown - expected + 1.5).rem_euclid(3.0) - 1.5) * 4.0 * 60.0 / 128.0;
        assert!(error.abs() < FRAME, "{error} seconds off after {seconds}");
        morphing += u32::from(status.position > 0.0);
        if seconds > 3700.0 {
            break;
        }
    }
    assert!(morphing > 200, "{morphing}");
}

#[test]
fn changes_wait_for_the_bar_and_a_hold_in_bars_finds_the_bar_again_after_a_change_by_hand() {
    // At 120 bpm a bar takes 2 seconds.
    let mut set = FlameSet::default().with_timing(Span::Seconds(4.5), Span::Bars(1.0));
    set.waits_for_bar = true;
    let mut gig = Gig::new(set, discs());
    gig.after(0.5);
    gig.cue(SetAction::Flame(2));
    let places = [0.0, 1.4, 0.6, 1.6, 5.8, 1.1].map(|seconds| gig.place_after(seconds));
    assert_eq!(places, [(0, 0), (0, 0), (0, 25), (2, 0), (2, 0), (2, 50)]);

    let mut gig = Gig::new(FlameSet::default().with_timing(Span::Bars(2.0), Span::Bars(1.0)), discs());
    gig.after(0.3);
    gig.cue(SetAction::Next);
    let places = [0.0, 1.0, 4.6, 0.6].map(|seconds| gig.place_after(seconds));
    assert_eq!(places, [(0, 0), (0, 50), (1, 0), (1, 25)]);
    gig.cue(SetAction::Back);
    gig.cue(SetAction::Pause);
    assert_eq!([0.0, 100.0].map(|seconds| gig.place_after(seconds)), [(1, 0); 2]);
}

#[test]
fn a_hold_in_seconds_that_ends_on_a_bar_line_waits_for_no_further_bar() {
    // At 100 bpm these are two bars and one.
    let mut set =
        FlameSet::default().with_tempo(Tempo::Bpm(100.0)).with_timing(Span::Seconds(4.8), Span::Bars(1.0));
    set.waits_for_bar = true;
    let mut gig = Gig::new(set, discs());
    let places = [6.0, 7.2, 7.2, 7.2].map(|seconds| gig.place_after(seconds));
    assert_eq!(places, [(0, 50), (1, 50), (2, 50), (0, 50)]);
}

#[test]
fn a_wild_tempo_or_hold_leaves_a_set_its_own_blackout() {
    let set = cutting().with_binding(Binding::new(SignalSource::osc("/panic"), SetAction::Blackout));
    for wild in [set.clone().with_tempo(Tempo::Bpm(0.0)), set.with_timing(Span::Bars(-1.0), Span::Bars(1.0))]
    {
        let mut gig = Gig::new(wild, discs());
        gig.feed().osc("/panic", 1.0);
        let status = gig.after(FRAME);
        assert!(status.is_blacked_out && status.warnings.len() == 1, "{status:?}");
        assert_eq!(gig.app.world().resource::<BeatClock>().bpm(), Tempo::DEFAULT_BPM);
    }
}

#[test]
fn a_press_and_release_within_one_frame_counts_as_an_action_and_as_a_signal() {
    let sources = [
        SignalSource::key("KeyZ"),
        SignalSource::MidiNote { channel: None, note: 99 },
        SignalSource::MidiController { channel: None, controller: 99 },
        SignalSource::osc("/pad"),
    ];
    let mut gig =
        Gig::new(sources.map(Signal::new).into_iter().fold(cutting(), FlameSet::with_signal), discs());
    let feed = gig.feed();
    gig.strike(KeyCode::KeyZ);
    [[0x90, 99, 127], [0x80, 99, 0], [0xb0, 99, 127], [0xb0, 99, 0]]
        .iter()
        .for_each(|bytes| feed.midi(bytes));
    for level in [1.0, 0.0] {
        feed.osc("/pad", level);
        feed.osc("/flames/blackout", level);
    }
    for level in [1.0, 0.0] {
        assert_eq!(gig.after(FRAME).is_blacked_out, level == 1.0);
        let values = gig.app.world().get::<SignalValues>(gig.entity).unwrap();
        assert_eq!([0, 1, 2, 3].map(|index| values.get(index)), [Some(level); 4]);
    }
    (0..2).for_each(|_| gig.strike(KeyCode::ArrowRight));
    assert_eq!(gig.after(FRAME).flame, Some(2));
    [[0x99, 37, 20], [0x99, 37, 0]].iter().for_each(|bytes| feed.midi(bytes));
    assert_eq!(gig.after(FRAME).flame, Some(1));
    [1.0, 0.0].into_iter().for_each(|level| feed.osc("/flames/back", level));
    assert_eq!(gig.after(FRAME).flame, Some(0));
    for _ in 0..3 {
        gig.strike(KeyCode::KeyT);
        gig.after(0.4);
    }
    assert!((gig.app.world().resource::<BeatClock>().bpm() - 150.0).abs() < 0.01);
}

#[test]
fn the_signals_and_effects_of_a_set_act_on_every_flame_and_a_freeze_holds_the_picture() {
    let set = cutting()
        .with_signal(
            Signal::new(SignalSource::osc("/blue")).with_target("flames[*].generators[0].color.blue"),
        )
        .with_signal(Signal::new(SignalSource::osc("/invert")).with_target("nodes[invert].presence"))
        .with_effect("invert:presence=0".parse().unwrap());
    let mut gig = Gig::new(set, discs());
    gig.feed().osc("/blue", 1.0);
    gig.shows([true, false, true]);
    gig.cue(SetAction::Next);
    gig.shows([false, true, true]);

    let entity = gig.entity;
    crate::world::finish(&mut gig.app, entity);
    gig.cue(SetAction::Freeze);
    gig.cue(SetAction::Back);
    crate::world::idle(&mut gig.app);
    assert_eq!(
        (gig.after(0.0).flame, Gig::lit(gig.app.world(), entity)),
        (Some(0), Some([false, true, true]))
    );
    gig.cue(SetAction::Freeze);
    gig.shows([true, false, true]);
    gig.feed().osc("/invert", 1.0);
    run_until(&mut gig.app, |world| Gig::lit(world, entity).filter(|[_, is_green, _]| *is_green));
}

#[test]
fn a_missing_flame_is_skipped_by_name_and_blackout_works_when_nothing_else_does() {
    let mut file = FlameFile::load(crate::repository().join("tests/fixtures/set-1.flame.ron")).unwrap();
    let set = file.set.as_mut().unwrap();
    set.files.reverse();
    (set.waits_for_bar, set.morph) = (false, Span::Seconds(0.0));
    let mut gig = Gig::of_file(file);
    let warnings = gig.after(0.0).warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("no-such.flame: "), "{warnings:?}");
    gig.cue(SetAction::Flame(1));
    assert_eq!(gig.after(0.0).flame, Some(0));
    gig.cue(SetAction::Next);
    assert_eq!(gig.after(0.0).flame, Some(2));

    let mut gig = Gig::new(cutting(), discs());
    gig.shows(RED);
    let (world, mut broken) = (gig.app.world_mut(), disc(Srgba::WHITE));
    broken.flames[0].generators[0].variations[0].name = "no_such".into();
    let broken = SetFlame::new("encore", world.resource_mut::<Assets<Artwork>>().add(broken));
    let mut player = world.get_mut::<SetPlayer>(gig.entity).unwrap();
    player.flames = vec![broken];
    player.set.effects.push(GraphNode::new("no_such"));
    (player.set.transition, player.set.motion) = ("no_such".into(), "no_such".into());
    let status = gig.after(0.0);
    assert!(status.warnings.len() == 4 && status.warnings[3].starts_with("encore: "), "{status:?}");
    assert_eq!((status.flame, Gig::lit(gig.app.world(), gig.entity)), (None, Some(RED)));
    gig.strike(KeyCode::KeyB);
    gig.after(0.0);
    assert_eq!(Gig::lit(gig.app.world(), gig.entity), Some(BLACK));
}
