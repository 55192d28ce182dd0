//! A flame, on the right, chases what a camera sees, on the left.
//!
//! `cargo run --features app --example chase [-- cpu|gpu]`

mod common;

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_fractal_flames::prelude::*;

const SIDE: u32 = 256;
/// What only the second camera sees.
const STAGE: RenderLayers = RenderLayers::layer(1);

#[derive(Component)]
struct Turning;

fn main() -> AppExit {
    common::app(2 * SIDE, SIDE)
        .add_systems(Startup, (build_stage, watch_stage))
        .add_systems(Update, turn)
        .run()
}

fn watch_stage(mut commands: Commands, mut images: ResMut<Assets<Image>>) {
    let view = images.add(Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None));
    let camera = Camera { order: -1, clear_color: Color::srgb(0.05, 0.05, 0.15).into(), ..default() };
    commands.spawn((Camera2d, camera, RenderTarget::from(view.clone()), Msaa::Off, STAGE));

    let place = |side: f32| Transform::from_xyz(side * 0.5 * SIDE as f32, 0.0, 0.0);
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((Sprite::from_image(view.clone()), place(-1.0)));
    commands.spawn((
        Composition::new(UVec2::splat(SIDE)),
        Learn::chase(view),
        Sprite::default(),
        place(1.0),
        children![Flame::random(32, 1)],
    ));
}

fn build_stage(mut commands: Commands) {
    let wheel = commands.spawn((Turning, Transform::default(), Visibility::default())).id();
    for hue in [10.0_f32, 130.0, 250.0] {
        let arm = Transform::from_rotation(Quat::from_rotation_z(hue.to_radians()));
        let blade = Sprite::from_color(Color::hsl(hue, 0.8, 0.6), Vec2::new(90.0, 50.0));
        commands.spawn((blade, arm * Transform::from_xyz(65.0, 0.0, 0.0), STAGE, ChildOf(wheel)));
    }
}

fn turn(time: Res<Time>, mut wheel: Single<&mut Transform, With<Turning>>) {
    wheel.rotate_z(0.1 * time.delta_secs());
}
