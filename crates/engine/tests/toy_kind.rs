//! A kind of layer needs only its folder and its registration: here, a disc that no other code knows of.
//!
//! `flames doctor` runs its checks, so the plugin's tests also hold its GPU passes against these on the CPU.

use std::time::Duration;

use bevy_color::Srgba;
use bevy_math::curve::Curve;
use bevy_math::{UVec2, Vec2};
use fractal_flames_engine::jobs::CpuExecutor;
use fractal_flames_engine::layers::toy::Disc;
use fractal_flames_engine::learn::{Context, LearnSettings, Pixels, Session, Target};
use fractal_flames_engine::plan::{Chains, Region};
use fractal_flames_engine::{
    Artwork, Composition, Figure, Flame, FlameFile, Morph, Motion, Placement, Unknown, Variations, checkup,
};
use image::RgbaImage;

use crate::reference::rig::{Cpu, Rig};

const SIDE: u32 = 40;

fn disc(position: Vec2, scale: f32, color: Srgba) -> Artwork {
    let disc = Disc { placement: Placement::new(position, scale, 0.0), color };
    Artwork::new(Composition::new(UVec2::splat(SIDE)), [disc.into()])
}

fn disc_of(artwork: &Artwork) -> &Disc {
    let Some(Figure::Disc(disc)) = &artwork.flames[0].figure else { panic!("{artwork:?}") };
    disc
}

fn picture(artwork: &Artwork) -> RgbaImage {
    let whole = Region::whole(artwork.composition.size);
    RgbaImage::from_raw(SIDE, SIDE, Cpu::start().draw(artwork, Chains::new(1, 1, 1, 1), whole, whole))
        .unwrap()
}

#[test]
fn it_is_drawn_saved_described_checked_and_set_by_its_paths() {
    let mut artwork = disc(Vec2::splat(0.025), 0.5, Srgba::BLACK);
    artwork.set_number("flames[0].figure.color.red", 1.0, &Variations::default()).unwrap();
    // Ten pixels are one radius, where 255 / e is 94.
    assert_eq!([20, 30].map(|x| picture(&artwork)[(x, 20)].0), [[255, 0, 0, 255], [94, 0, 0, 255]]);
    let file = FlameFile::new([artwork.clone()]);
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    assert!(file.to_flam3().unwrap_err().to_string().contains("flam3 has no disc layers"));
    assert_eq!(artwork.flames[0].kind().summary().unwrap(), "a disc of radius 0.5");
    assert!(disc(Vec2::ZERO, 0.5, Srgba::rgb(f32::NAN, 0.0, 0.0)).validate().is_err());
    assert!(checkup::passes().unwrap().iter().any(|check| check.name == "the gradient of a disc"));
}

#[test]
fn it_is_searched_for_and_learned_but_for_what_is_locked() {
    let truth = disc(Vec2::new(0.5, -0.4), 0.25, Srgba::rgb(0.9, 0.6, 0.2));
    let mut start = disc(Vec2::new(-0.8, 0.8), 0.2, Srgba::rgb(0.5, 0.5, 0.2));
    start.flames[0].unknown = Some(Unknown::ALL);
    ["figure.color.blue", "figure.color.alpha"]
        .into_iter()
        .for_each(|path| start.flames[0].locks.set(path, true));
    let target =
        Target::new(UVec2::splat(SIDE), Pixels::from_picture(&picture(&truth)).unwrap(), None).unwrap();
    let learn = LearnSettings { steps: Some(800), resolution: Some(SIDE), ..Default::default() };
    let context = Context {
        learn: &learn,
        variations: &Variations::default(),
        executor: &CpuExecutor::without_threads(),
    };
    let mut session = Session::new(start, target, context).unwrap();
    session.load(session.state.artwork.clone(), context).unwrap();
    while !session.state.progress.finished {
        session.advance(context, Duration::ZERO, u64::MAX).unwrap();
    }
    let (found, truth) = (disc_of(&session.state.artwork), disc_of(&truth));
    assert!(found.placement.position.abs_diff_eq(truth.placement.position, 0.01), "{found:?}");
    assert!((found.placement.scale - 0.25).abs() < 0.02 && (found.color.red - 0.9).abs() < 0.08, "{found:?}");
    assert_eq!((found.color.blue, found.color.alpha), (0.2, 1.0));
}

#[test]
fn it_morphs_into_its_like_and_fades_into_another_kind() {
    let half_way = |keys: [Artwork; 2]| {
        Morph::new(keys, Motion::ONCE, &Variations::default()).unwrap().sample_clamped(0.5)
    };
    let first = disc(Vec2::ZERO, 0.1, Srgba::WHITE);
    let Placement { position, scale, .. } =
        disc_of(&half_way([first.clone(), disc(Vec2::X, 0.4, Srgba::WHITE)])).placement;
    assert!(position.abs_diff_eq(0.5 * Vec2::X, 1e-5) && (scale - 0.2).abs() < 1e-5);
    let fading = half_way([first.clone(), Artwork::new(first.composition, [Flame::random(3, 1)])]);
    assert_eq!((fading.flames.len(), disc_of(&fading).color.alpha), (2, 0.5));
}
