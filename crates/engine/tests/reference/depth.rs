//! Flames whose chains carry more than x and y, against the reference.

use bevy_math::{Affine2, Vec2, Vec3};
use fractal_flames_engine::{Flame, FlameCamera, Generator, Tint, Tone, Variation};

use super::passes::{check, flame, with_final_generator, with_palette};

fn in_space(mut flame: Flame) -> Flame {
    for (generator, index) in flame.generators.iter_mut().zip(0_u8..) {
        let (index, depth) = (f32::from(index), &mut generator.depth_affines);
        depth.yz =
            Affine2::from_scale_angle_translation(Vec2::new(1.0, 0.5), 0.3, Vec2::new(0.0, 0.1 * index));
        depth.zx_post = Affine2::from_angle(0.1 * index);
    }
    flame.generators[0].variations.push(Variation::new("zcone", 0.2));
    let camera = FlameCamera::new(35.0, 20.0).with_perspective(0.2).with_depth_of_field(0.1, 0.2);
    let camera = changed!(camera, bank: 10.0, roll: -15.0, distance: 0.1, offset: Vec3::new(0.1, 0.0, -0.2));
    changed!(flame, camera: Some(camera), keeps_depth: true)
}

#[test]
fn flames_in_space_match_the_reference_with_a_palette_and_without() {
    check([
        in_space(flame(1, Tone::default())),
        in_space(with_final_generator(with_palette(flame(2, Tone::default()), 7))),
    ]);
}

#[test]
fn tints_direct_colour_and_several_finals_match_the_reference() {
    let mut flame = with_final_generator(with_palette(flame(3, Tone::default()), 7));
    flame.generators[0].tint = Some(Tint::new([1.0, 0.8, 0.2], 0.6));
    flame.generators[1].tint = Some(Tint::default());
    flame.generators[3].variations.push(Variation::new("dc_linear", 0.1));
    flame.generators[3].direct_color = 0.7;
    let second =
        Generator::new(Affine2::from_angle(0.5)).with_variations([Variation::new("sinusoidal", 1.1)]);
    flame.further_finals = vec![changed!(second, palette_position: 0.3, palette_speed: 0.1, opacity: 0.6)];
    check([flame]);
}
