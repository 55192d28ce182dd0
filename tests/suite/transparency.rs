//! A transparent flame in a game looks as it was learned, which is in sRGB.

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::Tone;
use bevy_fractal_flames::prelude::*;
use image::RgbImage;

use crate::cameras::*;
use crate::pictures::{BACKENDS, draw, psnr};
use crate::world::*;

/// What a camera with these `parts` sees of a sprite that fills its view.
fn seen(app: &mut App, artwork: Artwork, behind: Srgba, parts: impl Bundle) -> RgbImage {
    let (camera, _) = camera(app, (Camera2d, parts), 0);
    app.world_mut().get_mut::<Camera>(camera).unwrap().clear_color = Color::from(behind).into();
    let sprite = Sprite { custom_size: Some(Vec2::splat(SIDE as f32)), ..default() };
    let entity = app.world_mut().spawn((artwork.into_bundle(), sprite)).id();
    finish(app, entity);
    let shot = shot(app, camera);
    [entity, camera].into_iter().for_each(|entity| assert!(app.world_mut().despawn(entity)));
    shot
}

fn over(background: Srgba, side: u32, flames: impl IntoIterator<Item = Flame>) -> Artwork {
    Artwork::new(Composition::new(UVec2::splat(side)).with_background(background), flames)
}

#[test]
fn a_veil_has_the_level_that_srgb_gives_it_on_black_and_on_white() {
    for backend in BACKENDS {
        let mut app = rendering(backend);
        for (level, alpha, behind) in
            [(1.0, 0.25, 0.0), (1.0, 0.03, 0.0), (0.0, 0.25, 1.0), (0.5, 0.6, 0.0), (0.5, 0.6, 1.0)]
        {
            let veil = over(Srgba::new(level, level, level, alpha), 16, []);
            let found = seen(&mut app, veil, Srgba::gray(behind), ())[(32, 32)][1];
            let expected = 255.0 * (alpha * level + (1.0 - alpha) * behind);
            assert!((f32::from(found) - expected).abs() < 1.6, "{backend:?}: {found}, not {expected}");
        }
    }
}

#[test]
fn a_transparent_flame_is_exact_on_black_and_on_any_ground_of_an_srgb_camera() {
    for backend in BACKENDS {
        let mut app = rendering(backend);
        let mut likeness = |behind: Srgba, space: CompositingSpace| {
            let expected = draw(&mut app, over(behind, SIDE, [given(5, 1)]));
            psnr(&seen(&mut app, over(Srgba::NONE, SIDE, [given(5, 1)]), behind, space), &expected, 32)
        };
        let found = [
            likeness(Srgba::BLACK, CompositingSpace::Linear),
            likeness(BEHIND, CompositingSpace::Srgb),
            likeness(Srgba::WHITE, CompositingSpace::Linear),
        ];
        assert!(found[0] > 42.0 && found[1] > 42.0 && found[2] > 28.0, "{backend:?}: {found:?}");
    }
}

#[test]
fn an_enlarged_white_disc_has_no_dark_fringe_on_white() {
    let mut disc = Flame::new([Generator::new(Affine2::ZERO).with_variations([Variation::new("blur", 0.5)])]);
    if let Tone::Density(tone) = &mut disc.tone {
        tone.exposure = 1000.0;
    }
    for backend in BACKENDS {
        let mut app = rendering(backend);
        let mut shot = |behind| seen(&mut app, over(Srgba::NONE, 16, [disc.clone()]), behind, ());
        assert!(shot(Srgba::BLACK)[(32, 32)][0] > 250);
        let darkest = *shot(Srgba::WHITE).iter().min().unwrap();
        assert!(darkest >= 253, "{backend:?}: {darkest}");
    }
}
