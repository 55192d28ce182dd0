//! What a chase leaves alone, and what it survives. The command's tests see how well it follows.

use std::time::Duration;

use fractal_flames_engine::jobs::CpuExecutor;
use fractal_flames_engine::learn::{Context, LearnSettings, Pixels, Session, Target};
use fractal_flames_engine::{Artwork, Composition, Flame, Groups, Recipe, Variations};
use image::{Rgba, RgbaImage};

use crate::pixels::shapes;

const NIGHT: [u8; 4] = [5, 5, 20, 255];
const DAY: [u8; 4] = [250, 240, 200, 255];

struct Chase {
    session: Session,
    learn: LearnSettings,
    variations: Variations,
    executor: CpuExecutor,
}

fn target(frame: &RgbaImage) -> Target {
    Target::new(frame.dimensions().into(), Pixels::from_picture(frame).unwrap(), None).unwrap()
}

fn silk(copies: usize) -> Flame {
    Flame::motif("silk").unwrap().with_copies(copies)
}

impl Chase {
    /// One that has caught up with its first frame.
    fn new(flame: Flame, first: &RgbaImage, change: impl FnOnce(&mut LearnSettings)) -> Self {
        let mut learn = LearnSettings {
            recipe: Recipe::Chase,
            resolution: Some(48),
            samples: Some(4000),
            ..Default::default()
        };
        change(&mut learn);
        let (variations, executor) = (Variations::default(), CpuExecutor::without_threads());
        let context = Context { learn: &learn, variations: &variations, executor: &executor };
        let session =
            Session::new(Artwork::new(Composition::default(), [flame]), target(first), context).unwrap();
        let mut chase = Self { session, learn, variations, executor };
        chase.run_until(Session::has_caught_up);
        chase
    }

    /// Takes over the settings, and goes on.
    fn run_until(&mut self, is_done: impl Fn(&Session) -> bool) {
        let context = Context { learn: &self.learn, variations: &self.variations, executor: &self.executor };
        self.session.load(self.session.state.artwork.clone(), context).unwrap();
        self.session.advance(context, Duration::ZERO, u64::MAX).unwrap();
        while !is_done(&self.session) {
            std::thread::yield_now();
            self.session.advance(context, Duration::ZERO, u64::MAX).unwrap();
        }
    }

    fn follow(&mut self, frame: &RgbaImage) -> Flame {
        self.session.retarget(target(frame), false, &self.learn);
        self.run_until(Session::has_caught_up);
        self.flame()
    }

    fn flame(&self) -> Flame {
        self.session.state.artwork.flames[0].clone()
    }
}

fn shifted(picture: &RgbaImage, by: u32) -> RgbaImage {
    RgbaImage::from_fn(picture.width(), picture.height(), |x, y| picture[(x.saturating_sub(by), y)])
}

#[test]
fn without_mobility_no_copy_moves_with_the_picture_or_at_a_cut() {
    let mut chase = Chase::new(silk(40), &shapes(NIGHT), |learn| learn.mobility = 0.0);
    let places = |flame: Flame| flame.copies.iter().map(|copy| copy.position).collect::<Vec<_>>();
    let first = places(chase.flame());
    for frame in [shifted(&shapes(NIGHT), 2), shapes(DAY)] {
        assert_eq!(places(chase.follow(&frame)), first);
    }
}

#[test]
fn a_frozen_tone_outlasts_a_cut_and_a_locked_layer_is_not_placed_again() {
    let mut chase = Chase::new(silk(40), &shapes(NIGHT), |learn| learn.frozen = Groups::TONE);
    let (before, full) =
        (chase.flame(), RgbaImage::from_fn(96, 64, |x, y| Rgba([2 * x as u8, 4 * y as u8, 90, 255])));
    let after = chase.follow(&full);
    assert!(after.tone == before.tone && after.copies[0].base_scale != before.copies[0].base_scale);

    let mut locked = before;
    locked.copies[0].locks.set("position", true);
    let after = Chase::new(locked.clone(), &shapes(NIGHT), |_| {}).follow(&full);
    assert_eq!(after.copies[0].position, locked.copies[0].position);
}

#[test]
fn a_chase_that_ends_in_the_dark_keeps_its_copies_for_the_next() {
    let dark = RgbaImage::from_pixel(96, 64, Rgba([0, 0, 0, 255]));
    let mut chase = Chase::new(Flame::motif("silk").unwrap().into_motif(), &dark, |_| {});
    let copies = chase.flame().copies.len();
    chase.learn.seconds = Some(0.0);
    chase.run_until(|session| session.state.progress.finished);
    assert!(copies > 1000 && chase.flame().copies.len() == copies);
}

#[test]
fn a_group_that_is_unfrozen_is_learned_although_the_picture_rests() {
    let mut chase = Chase::new(silk(40), &shapes(NIGHT), |learn| learn.frozen = Groups::TONE);
    let before = chase.follow(&shapes(NIGHT));
    assert!(chase.follow(&shapes(NIGHT)) == before);
    chase.learn.frozen = Groups::NONE;
    assert!(chase.follow(&shapes(NIGHT)).tone != before.tone);
}

#[test]
fn frames_of_any_shape_and_opacity_leave_sound_flames() {
    let frame = |(width, height, alpha): (u32, u32, u8), shift: u32| {
        RgbaImage::from_fn(width, height, |x, y| Rgba([(9 * (x + shift)) as u8, (5 * y) as u8, 200, alpha]))
    };
    for flame in [silk(1), silk(30), Flame::random(16, 1)] {
        let mut chase = Chase::new(flame, &shapes(NIGHT), |learn| learn.steps_per_frame = Some(1));
        for shape in [(1, 1, 255), (2, 300, 255), (40, 30, 0), (300, 1, 100)] {
            for shift in 0..2 {
                chase.follow(&frame(shape, shift)).validate().unwrap();
            }
        }
    }
}
