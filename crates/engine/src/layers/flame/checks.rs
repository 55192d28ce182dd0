//! The checks of a plain flame's passes.

use bevy_color::Srgba;
use bevy_math::{Affine2, Vec2};

use crate::checkup::cases::*;
use crate::checkup::{Check, Reading, Task};
use crate::draw::DrawMethod::{Sample, Warp};
use crate::model::{
    Contribution, DensityTone, FilterShape, Flam3Tone, Flame, FlameCamera, Generator, Palette, Tint, Tone,
    Variation,
};
use crate::numbers::Role;
use crate::plan::{Encoding, PictureDepth};

pub fn flat() -> Vec<Check> {
    let peaks = |method| Task::Peaks(artwork([flame(Tone::Peak)]), method);
    let gained = flame(Tone::Density(DensityTone { scale: 12, ..DensityTone::default() }));
    let estimated =
        flame(Tone::Flam3(Flam3Tone { brightness: 1.2, estimator_radius: 3.0, ..Flam3Tone::default() }));
    let graded = Tone::Flam3(Flam3Tone {
        brightness: 1.2,
        estimator_radius: 0.0,
        jwildfire_filter: true,
        filter_shape: FilterShape::MitchellSmooth,
        filter_radius: 0.75,
        antialias_amount: 0.5,
        antialias_radius: 0.5,
        color_gain: [1.2, 0.9, 0.7],
        saturation: 0.8,
        curves: vec![[0.0; 3], [0.4, 0.5, 0.6], [1.0; 3]],
        ..Flam3Tone::default()
    });
    let contribution = Contribution { adds_to_below: true, share: 2.0, density: 0.7, color_gain: 0.8 };
    let upper = Flame { tone: graded.clone(), contribution, ..Flame::random(5, 2) };
    // The round filter takes the place of a part of the splat, which the top layer runs.
    let added = artwork([flame(graded), upper, plain()]);
    let mut floats = artwork([flame(Tone::Peak)]);
    floats.composition.background = Srgba::NONE;
    let floats = Task::Draw(floats, Sample, Encoding::of_file(PictureDepth::Float));
    // This generator gives 0 / 0.
    let mut wild = plain();
    wild.generators.push(Generator::default().with_variations([Variation::new("mobius", 1.0)]));
    let side_by_side = artwork([1, 2, 3].map(|seed| Flame::random(5, seed)));
    let mut mixed = Flame::random(6, 2);
    for (generator, name) in
        mixed.generators.iter_mut().zip(["sinusoidal", "swirl", "bubble", "waves", "handkerchief", "ex"])
    {
        generator.variations.push(Variation::new(name, 0.1));
    }
    let all = [SAMPLED, LOSS, BACK_TO_SUMS, BACK_TO_CHAINS];
    vec![
        check("the peak of samples", &[&["sampler", "splat"]], peaks(Sample)),
        check("the peak of a warp", &[&["warp", "splat"]], peaks(Warp)),
        sampled(),
        warped(),
        check("generators of different variations", &[SAMPLED, OUTPUT, &["variations"]], draw(mixed, Sample)),
        check("gains", &[SAMPLED, OUTPUT, &["gain"]], draw(gained, Sample)),
        check("density estimation", &[SAMPLED, OUTPUT, &["estimator"]], draw(estimated, Sample)),
        check(
            "layers that add up",
            &[SAMPLED, OUTPUT, &["gather", "round filter"]],
            Task::Draw(added, Sample, Encoding::default()),
        ),
        check("a float picture", &[SAMPLED, OUTPUT, &["encode"]], floats),
        check(
            "the gradient of the tone",
            &[SAMPLED, LOSS, BACK_TO_SUMS],
            gradient(plain(), |role| role == Role::Exposure),
        ),
        affines(),
        check("the gradient of colours", &all, gradient(plain(), |role| role == Role::Color)),
        check("layers side by side", &all, Task::Learn(side_by_side, Reading::Gradient(is_affine))),
        check("chains that reach NaN", &[&all.concat(), &["restart"]], gradient(wild, is_affine)),
    ]
}

/// A flame whose chains carry depth, a palette position and a tint.
pub fn rich() -> Vec<Check> {
    let colors = [[0.9, 0.2, 0.1], [0.2, 0.8, 0.3], [0.1, 0.3, 0.9]];
    let mut rich = Flame {
        palette: Some(Palette { smooth: true, ..Palette::new(colors) }),
        keeps_depth: true,
        ..plain()
    };
    for (generator, index) in rich.generators.iter_mut().zip(0_u8..) {
        generator.palette_position = 0.13 * f32::from(index);
        generator.depth_affines.yz =
            Affine2::from_scale_angle_translation(Vec2::new(1.0, 0.5), 0.3, 0.1 * Vec2::Y);
    }
    rich.generators[1].tint = Some(Tint::new([1.0, 0.8, 0.2], 0.6));
    rich.camera = Some(FlameCamera::new(35.0, 20.0).with_perspective(0.2).with_depth_of_field(0.1, 0.0));
    let passes = [SAMPLED, LOSS, BACK_TO_SUMS, BACK_TO_CHAINS, &["depth", "depth adjoint"]];
    vec![
        check("a 3D flame", &[SAMPLED, OUTPUT, &["depth"]], draw(rich.clone(), Sample)),
        check("the gradient of a 3D flame", &passes, gradient(rich.clone(), is_affine)),
        check(
            "the gradient of its palette positions",
            &passes,
            gradient(rich, |role| role == Role::PalettePosition),
        ),
    ]
}
