//! A run of learning, driven frame by frame.

use std::time::Duration;

use bevy_math::UVec2;
use fractal_flames_engine::jobs::CpuExecutor;
use fractal_flames_engine::learn::{Context, LearnSettings, Pixels, Session, Target};
use fractal_flames_engine::{Artwork, Composition, Flame, Variations};
use image::{Rgba, RgbaImage};

#[test]
fn the_result_does_not_depend_on_how_many_steps_are_under_way_at_once() {
    // A little of the background shows through it, though too little for it to count as transparent.
    let picture = RgbaImage::from_fn(60, 8, |x, y| Rgba([4 * x as u8, 30 * y as u8, 90, 254]));
    let learn = LearnSettings { steps: Some(32), samples: Some(4000), ..Default::default() };
    for flame in [Flame::random(24, 1), Flame::motif("silk").unwrap().with_copies(40)] {
        let [one_by_one, at_once] = [1, u64::MAX].map(|allowance| {
            let target =
                Target::new(UVec2::new(60, 8), Pixels::from_picture(&picture).unwrap(), None).unwrap();
            let (variations, executor) = (&Variations::default(), &CpuExecutor::without_threads());
            let context = Context { learn: &learn, variations, executor };
            let start = Artwork::new(Composition::default(), [flame.clone()]);
            let mut session = Session::new(start, target, context).unwrap();
            session.load(session.state.artwork.clone(), context).unwrap();
            while !session.state.progress.finished {
                session.advance(context, Duration::ZERO, allowance).unwrap();
            }
            session.state.artwork
        });
        assert!(one_by_one == at_once, "with {} copies", flame.copies.len());
    }
}
