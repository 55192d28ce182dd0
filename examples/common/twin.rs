//! A composition on the left, and on the right one that learns its picture.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

pub const SIDE: u32 = 360;

pub fn artwork(flames: impl IntoIterator<Item = Flame>) -> Artwork {
    Artwork::new(Composition::new(UVec2::splat(SIDE)), flames)
}

/// Once the picture of `truth` is drawn, `start` learns it as `configure` says.
pub fn spawn(commands: &mut Commands, truth: Artwork, start: Artwork, configure: fn(Learn) -> Learn) {
    let side = |sign: f32| (Sprite::default(), Transform::from_xyz(sign * SIDE as f32 / 2.0, 0.0, 0.0));
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((truth.clone().into_bundle(), side(-1.0)));
    // A search needs its target in main memory, where an export is.
    commands.spawn((truth.into_bundle(), Picture::new(PictureMode::Export))).observe(
        move |drawn: On<PictureFinished>, pictures: Query<&Picture>, mut commands: Commands| -> Result {
            let learn = configure(Learn::from_image(pictures.get(drawn.entity)?.image().clone()));
            commands.spawn((start.clone().into_bundle(), learn, side(1.0)));
            Ok(())
        },
    );
}
