//! Holds, fades and transition nodes, and looking ahead for a morph's path.

use bevy_color::Srgba;
use bevy_math::curve::{Curve, EaseFunction};
use bevy_math::{Affine2, UVec2, Vec2};
use fractal_flames_engine::jobs::CpuExecutor;
use fractal_flames_engine::morph::LookAhead;
use fractal_flames_engine::{
    Artwork, Composition, CompositionCamera, Flame, FlameFile, GraphNode, Morph, MotifCopy, Motion,
    Transition, Variations,
};

use crate::graph_morphs::{difference, pixels, triangle, with_effects};
use crate::shared::artworks::small;
use crate::shared::morphs::{morph, shift_of, shifted};
use crate::shared::signals::fader;

fn linear() -> Motion {
    Motion::ONCE.with_easing(EaseFunction::Linear)
}

fn with(transition: &str, keys: [&Artwork; 2]) -> Morph {
    morph(keys.map(Artwork::clone), linear()).with_transition(&transition.parse().unwrap()).unwrap()
}

fn plain(color: Srgba) -> Artwork {
    Artwork::new(Composition::new(UVec2::new(24, 16)).with_background(color), [])
}

/// One triangle twice. The second is far from the origin of its own plane, and turned there, so half-way between the
/// numbers it is out of the frame.
fn far_apart() -> [Artwork; 2] {
    let (near, mut far) = (triangle(), triangle());
    let away = Affine2::from_scale_angle_translation(Vec2::splat(3.0), 2.5, Vec2::new(30.0, 10.0));
    far.generators
        .iter_mut()
        .for_each(|generator| generator.affine = away * generator.affine * away.inverse());
    far.final_affine = away.inverse();
    [near, far].map(|flame| Artwork::new(Composition::new(UVec2::splat(24)).with_quality(100.0), [flame]))
}

/// The sum of the colours, and its centre in pixels.
fn light(artwork: &Artwork) -> (f32, Vec2) {
    let (mut sum, mut moment) = (0.0, Vec2::ZERO);
    for (index, pixel) in pixels(artwork).chunks(4).enumerate() {
        let own: f32 = pixel[..3].iter().copied().map(f32::from).sum();
        sum += own;
        moment += own * Vec2::new((index % 24) as f32, (index / 24) as f32);
    }
    (sum, moment / sum)
}

#[test]
fn a_hold_rests_at_each_keyframe_and_legs_can_be_unequal() {
    let keys = [0.0, 0.4, 0.8].map(shifted);
    // Three holds of 1, and legs of 0.5 and 1.5.
    let held = morph(keys.clone(), linear().with_hold(1.0)).with_leg_lengths(&[1.0, 3.0]).unwrap();
    for (time, shift) in [(0.9, 0.0), (1.25, 0.2), (1.6, 0.4), (2.4, 0.4), (3.25, 0.6), (4.1, 0.8)] {
        assert!((shift_of(held.sample_unchecked(time / 5.0)) - shift).abs() < 1e-5, "{time}");
    }
    // A spline leaves a hold with no speed.
    let spline = morph(keys.clone(), Motion::ONCE.with_hold(1.0));
    assert!(shift_of(spline.sample_unchecked(3.01 / 5.0)) - 0.4 < 2e-4);
    assert!(held.with_leg_lengths(&[0.0]).is_err());
    assert!(Morph::new(keys, linear().with_hold(-1.0), &Variations::default()).is_err());
}

#[test]
fn each_transition_node_goes_from_exactly_one_picture_to_exactly_the_other() {
    let (red, blue) = (plain(Srgba::RED), plain(Srgba::BLUE));
    let all = Transition::all(&Variations::default());
    let names: Vec<String> = all[3..].iter().map(Transition::to_string).collect();
    assert_eq!(names, ["dissolve", "halftone", "highlights", "iris", "pinwheel", "wipe"]);
    for name in names {
        let mut middle = with(&name, [&red, &blue]).sample_unchecked(0.5);
        assert!(difference(&middle, &red) > 10.0 && difference(&middle, &blue) > 10.0, "{name}");
        for (progress, end) in [(0.0, &red), (1.0, &blue)] {
            middle.graph.node_mut(&name).unwrap().parameters.insert("progress".into(), progress);
            assert_eq!(pixels(&middle), pixels(end), "{name} at {progress}");
        }
    }
}

#[test]
fn a_fade_mixes_the_pictures_and_keeps_cameras_effects_and_signals() {
    let (mut from, mut to) = (with_effects("invert"), with_effects("invert"));
    to.composition.camera = CompositionCamera::new(Vec2::new(0.2, 0.1), 1.5, 1.0);
    to.composition.background = Srgba::rgb(0.2, 0.4, 0.1);
    from.signals.push(fader("flames[0].beta"));
    to.signals.push(fader("flames[0].generators[1].opacity"));
    let blend = with("fade", [&from, &to]).sample_unchecked(0.25);
    let [found, first, second] = [&blend, &from, &to].map(pixels);
    let error =
        |at: usize| (f32::from(found[at]) - 0.75 * f32::from(first[at]) - 0.25 * f32::from(second[at])).abs();
    let error = (0..found.len()).map(error).sum::<f32>() / found.len() as f32;
    assert!(error < 2.0, "{error}");
    let targets: Vec<&String> = blend.signals.iter().flat_map(|signal| &signal.targets).collect();
    assert_eq!(targets, ["flames[0].beta", "flames[1].generators[1].opacity"]);
}

#[test]
fn a_transition_must_be_a_blend_with_a_progress() {
    for (text, cause) in [
        ("glow", "the transitions are auto, morph, fade, dissolve"),
        ("wipe:progress=1", "cannot be set"),
        ("wipe:softness=0", "must be from"),
    ] {
        let error =
            text.parse::<Transition>().unwrap().check(&Variations::default()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let mut known = Variations::default();
    let cut = "override progress: f32 = 0.0;
        fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f { return mix(below, top, step(0.5, progress)); }";
    known.add_node("cut", cut).unwrap();
    assert!(Transition::all(&known).contains(&Transition::Node(GraphNode::new("cut"))));
}

#[test]
fn looking_ahead_keeps_a_flame_in_the_frame_and_gives_the_same_path_on_other_threads() {
    let keys = far_apart();
    let ((wanted, centre), mut live) = (light(&keys[0]), morph(keys.clone(), linear()));
    assert!(light(&live.sample_unchecked(0.5)).0 < 0.1 * wanted);
    let steered = with("auto", keys.each_ref());
    assert!(steered.faded_legs().is_empty());
    for time in [0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999] {
        let (found, place) = light(&steered.sample_unchecked(time));
        assert!(
            (0.5..2.0).contains(&(found / wanted)) && place.distance(centre) < 3.0,
            "{time}: {found}, {place}"
        );
    }

    let (mut ahead, cpu) = (LookAhead::default(), CpuExecutor::without_threads());
    ahead.start(&mut live, Some(&Transition::Auto)).unwrap();
    // A leg that is under way does not jump.
    assert!((0..1000).all(|_| !ahead.poll(&mut live, Some(0.5), &cpu)));
    assert!(ahead.poll(&mut live, Some(0.0), &cpu));
    assert_eq!(live.sample_unchecked(0.4), steered.sample_unchecked(0.4));
    // The pair is not searched again.
    let mut again = morph(keys, linear());
    ahead.start(&mut again, Some(&Transition::Auto)).unwrap();
    assert_eq!(again.sample_unchecked(0.4), steered.sample_unchecked(0.4));
}

#[test]
fn a_flam3_sequence_and_a_good_blend_are_left_as_they_are() {
    let flame = |time: u32, center: u32| {
        let corner = |x: u32, y: u32| {
            format!(r#"<xform weight="1" linear="1" coefs="0.5 0 0 0.5 {} {y}"/>"#, x + center / 2)
        };
        let xforms = [corner(0, 0), corner(1, 0), corner(0, 1)].concat();
        format!(
            r#"<flame time="{time}" size="24 24" scale="10" center="{center} 1" rotate="{time}">{xforms}</flame>"#
        )
    };
    let xml = format!("<flames>{}{}</flames>", flame(0, 2), flame(170, 40));
    let sequence = FlameFile::from_bytes(xml.as_bytes()).unwrap().artworks;
    let mut nudged = triangle();
    nudged.generators[0].affine.translation.x += 0.05;
    for keys in [[sequence[0].clone(), sequence[1].clone()], [small([triangle()]), small([nudged])]] {
        assert_eq!(
            with("auto", keys.each_ref()).sample_unchecked(0.5),
            morph(keys, linear()).sample_unchecked(0.5)
        );
    }
}

#[test]
fn pairs_of_motifs_are_wiped_in_different_patterns() {
    let key = |motif: &str, shift: f32| {
        let mut flame = Flame::motif(motif).unwrap().with_copies(1);
        let place = |index: u8| Vec2::new(f32::from(index % 5), f32::from(index / 5)) * 0.3 - 0.6 + shift;
        flame.copies = (0..25).map(|index| MotifCopy::new(place(index), 0.2)).collect();
        small([flame])
    };
    let wiped = |pair: u8| {
        let keys = [key("spiral", 0.001 * f32::from(pair)), key("curl", 0.0)];
        let copies = morph(keys, linear()).sample_unchecked(0.5).flames.remove(0).copies;
        copies.iter().map(|copy| copy.weight == 0.0).collect::<Vec<bool>>()
    };
    let patterns: std::collections::BTreeSet<_> = (0..12).map(wiped).collect();
    assert!(patterns.len() >= 4, "{patterns:?}");
}
