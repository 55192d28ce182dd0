//! Every pass and adjoint, for each tone and each way of colouring.

use bevy_color::Srgba;
use bevy_math::{Affine2, UVec2, Vec2};
use fractal_flames_engine::chaos_game::layout::LOG_WEIGHT;
use fractal_flames_engine::plan::{Chains, Grid, OptimizerStep, ParameterRule, ROUND_SAMPLES, Region};
use fractal_flames_engine::{
    Artwork, Composition, DensityTone, Flam3Tone, Flame, Generator, Palette, Tone, Variation,
};

use super::forward::Reference;
use super::rig::{Case, Cpu, Rig, assert_matches_reference, norm};
use super::{Tested, forward};

pub fn flame(seed: u64, tone: Tone) -> Flame {
    let mut flame = Flame::random(4, seed);
    for (index, generator) in (0_u8..).zip(&mut flame.generators) {
        let index = f32::from(index);
        generator.weight = 1.0 + 0.4 * index;
        generator.color.alpha = 0.9 - 0.1 * index;
        generator.opacity = 1.0 - 0.15 * index;
        generator.post = Affine2::from_angle_translation(0.1 * index, Vec2::new(0.05, -0.02));
        (generator.palette_position, generator.palette_speed) = (0.05 + 0.29 * index, 0.4 + 0.1 * index);
    }
    flame.generators[1].variations.push(Variation::new("handkerchief", 0.15));
    flame.generators[2]
        .variations
        .push(Variation::new("julian", 0.25).with_parameter("power", 3.0).with_parameter("dist", 3.3));
    let final_affine = Affine2::from_scale_angle_translation(Vec2::new(0.9, 0.7), 0.2, Vec2::new(0.03, 0.01));
    changed!(flame, beta: 2.5, tone, final_affine)
}

pub fn with_palette(flame: Flame, colors: u16) -> Flame {
    let color = |index: u16| {
        [5.0, 3.0, 7.0].map(|turns| 0.5 + 0.4 * (turns * f32::from(index) / f32::from(colors)).sin())
    };
    changed!(flame, palette: Some(changed!(Palette::new((0..colors).map(color)), smooth: true)))
}

pub fn with_final_generator(flame: Flame) -> Flame {
    let last = Generator::new(Affine2::from_angle(0.3)).with_variations([
        Variation::new("linear", 0.8),
        Variation::new("swirl", 0.2),
        Variation::new("blur", 0.1),
    ]);
    changed!(flame, final_generator: Some(changed!(last, opacity: 0.7, palette_position: 0.8, palette_speed: 0.2)))
}

pub fn flam3_tone() -> Flam3Tone {
    changed!(Flam3Tone::default(), brightness: 1.2, contrast: 1.3, gamma: 2.2, gamma_threshold: 0.05)
}

pub fn artwork(flames: impl IntoIterator<Item = Flame>) -> Artwork {
    Artwork::new(Composition::new(UVec2::new(22, 17)).with_background(Srgba::new(0.3, 0.5, 0.2, 0.9)), flames)
}

pub fn check(flames: impl IntoIterator<Item = Flame>) {
    let case = Case::new(artwork(flames), Chains::for_learning(7, 6000, 4));
    assert_matches_reference(&mut Tested::start(), [(String::new(), case)]);
}

#[test]
fn three_layers_of_density_tone_match_the_reference() {
    check([1, 2, 3].map(|seed| flame(seed, Tone::default())));
}

#[test]
fn two_layers_of_peak_tone_match_the_reference() {
    check([4, 5].map(|seed| flame(seed, Tone::Peak)));
}

#[test]
fn palettes_with_alpha_match_the_reference() {
    check([(6, Tone::Flam3(flam3_tone())), (7, Tone::default())].map(|(seed, tone)| {
        let mut flame = with_palette(flame(seed, tone), 6);
        flame.palette.as_mut().unwrap().alphas = vec![0.9, 0.3, 0.5, 1.0, 0.2, 0.7];
        flame
    }));
}

#[test]
fn palettes_final_generators_and_flam3_tone_match_the_reference() {
    let tone = Tone::Flam3(flam3_tone());
    check([with_palette(flame(6, tone.clone()), 9), with_final_generator(with_palette(flame(7, tone), 6))]);
}

#[test]
fn transitions_match_the_reference() {
    let mut flame = with_final_generator(flame(8, Tone::default()));
    flame.generators[0].transitions = vec![0.0, 3.0];
    flame.generators[2].transitions = vec![1.0, 0.0, 0.0, 0.5];
    check([flame]);
}

#[test]
fn the_gradient_of_generator_weights_is_right_in_expectation() {
    const STEP: f64 = 0.1;
    let case = |samples| Case::new(artwork([flame(10, Tone::default())]), Chains::new(3, samples, 4, 4));
    let (few, many) = (case(300_000), case(3_000_000));
    let layer = &few.plan.layers[0];
    let weights: Vec<usize> = forward::game(&few.plan, 0)
        .generators
        .iter()
        .map(|slot| layer.block.start + (slot.offset + LOG_WEIGHT) as usize)
        .collect();
    let difference = |&index: &usize| {
        let [above, below] = [STEP, -STEP].map(|step| {
            let (reference, mut numbers) = (few.reference(), few.numbers());
            numbers[index] += step;
            forward::loss(&reference.picture(&numbers, &reference.places(&numbers)), &few.goal)
        });
        (above - below) / (2.0 * STEP)
    };
    let expected: Vec<f64> = weights.iter().map(difference).collect();
    let mut rig = Tested::start();
    let gradient = rig.gradient(&many).gradient;
    let error = norm(weights.iter().zip(&expected).map(|(&index, right)| f64::from(gradient[index]) - right));
    // Both sides are estimates from samples.
    assert!(error < 0.05 * norm(expected.iter().copied()), "{error} of {expected:?}");
}

#[test]
fn a_chain_that_leaves_the_finite_numbers_starts_again_and_poisons_nothing() {
    let mut wild = flame(11, Tone::default());
    // 0 / 0 and a point past every bound.
    wild.generators[0].variations = vec![Variation::new("mobius", 1.0)];
    wild.generators[3].affine =
        Affine2::from_scale_angle_translation(Vec2::splat(1e30), 0.0, Vec2::splat(1e35));
    check([flame(12, Tone::default()), wild]);
}

/// The numbers after 0, 1, 2, ... of these steps, and the gradient that each step followed.
fn trajectory(
    rig: &mut Tested,
    case: &Case,
    rule: ParameterRule,
    steps: &[OptimizerStep],
) -> (Vec<Vec<f32>>, Vec<Vec<f32>>) {
    let after = |count: usize| rig.steps(case, rule, &steps[..count]);
    let (mut numbers, gradients): (Vec<_>, _) =
        (1..=steps.len()).map(after).map(|one| (one.parameters, one.gradient)).unzip();
    numbers.insert(0, case.plan.numbers(&case.artwork));
    (numbers, gradients)
}

#[test]
fn the_optimizer_follows_adam_with_weight_decay_over_several_steps() {
    let case = Case::new(artwork([flame(13, Tone::default())]), Chains::for_learning(7, 6000, 4));
    let rule = ParameterRule { learning_rate: 0.04, weight_decay: 0.3, min: -100.0, max: 100.0 };
    let steps: Vec<OptimizerStep> = (1..=6).map(|step| OptimizerStep::adam(0.5, step)).collect();
    let mut rig = Tested::start();
    let (numbers, gradients) = trajectory(&mut rig, &case, rule, &steps);
    let mut unlike_the_sign = 0;
    for index in 0..case.plan.len {
        // Algorithm 1 of Kingma and Ba, with the decay of Loshchilov and Hutter.
        let (mut m, mut v) = (0.0, 0.0);
        for (step, t) in (0..steps.len()).zip(1..) {
            let (g, before) = (f64::from(gradients[step][index]), f64::from(numbers[step][index]));
            (m, v) = (0.9 * m + 0.1 * g, 0.95 * v + 0.05 * g * g);
            let direction = m / (1.0 - 0.9_f64.powi(t)) / ((v / (1.0 - 0.95_f64.powi(t))).sqrt() + 1e-12);
            let (expected, after) = (before - 0.02 * (direction + 0.3 * before), numbers[step + 1][index]);
            assert!((f64::from(after) - expected).abs() < 2e-6, "step {t}: {after} for {expected}");
            unlike_the_sign += usize::from(g != 0.0 && (direction - g.signum()).abs() > 0.1);
        }
    }
    assert!(unlike_the_sign > 50, "the moments mattered in only {unlike_the_sign} updates");
}

#[test]
fn plain_descent_follows_the_gradient_within_bounds() {
    let case = Case::new(artwork([flame(13, Tone::default())]), Chains::for_learning(7, 6000, 4));
    let rule = ParameterRule { learning_rate: 500.0, weight_decay: 0.0, min: -0.5, max: 0.9 };
    let mut rig = Tested::start();
    let (numbers, gradients) = trajectory(&mut rig, &case, rule, &[OptimizerStep::descent(0.2)]);
    let mut clamped = 0;
    for ((&before, &after), slope) in numbers[0].iter().zip(&numbers[1]).zip(&gradients[0]) {
        let free = before - 100.0 * slope;
        let expected = free.clamp(before.min(-0.5), before.max(0.9));
        assert!((after - expected).abs() < 1e-5, "{after} for {expected}");
        clamped += usize::from(free != expected);
    }
    assert!(clamped > 0);
}

pub fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn a_drawing_matches_the_reference() {
    let case = Case::new(
        artwork([flame(1, Tone::default()), flame(2, Tone::Peak)]),
        Chains::new(5, 100_000, 32, 128),
    );
    let (reference, numbers) = (Reference { oversample: 1.0, ..case.reference() }, case.numbers());
    let expected = forward::bytes(reference.picture(&numbers, &reference.places(&numbers)));
    let whole = Region::whole(case.artwork.composition.size);
    let mut rig = Tested::start();
    assert!(largest_difference(&rig.draw(&case.artwork, case.chains, whole, whole), &expected) <= 1);
}

#[test]
fn gains_and_density_estimation_are_the_same_on_both_back_ends_and_in_a_tile() {
    let estimated = changed!(flam3_tone(), supersample: 2, estimator_radius: 4.0);
    let gained = changed!(DensityTone::default(), scale: 20);
    let mut artwork =
        artwork([with_palette(flame(6, Tone::Flam3(estimated)), 9), flame(1, Tone::Density(gained))]);
    artwork.composition.size = UVec2::new(90, 70);
    let (chains, whole) = (Chains::new(5, 100_000, 32, 128), Region::whole(artwork.composition.size));
    let margin = Grid::for_drawing(whole.size, &artwork.flames[1].tone).margin();
    let shown = Region { origin: UVec2::new(31, 23), size: UVec2::new(30, 20) };
    let tile = Region { origin: shown.origin - margin, size: shown.size + 2 * margin };
    let mut rig = Tested::start();
    let expected = Cpu::start().draw(&artwork, chains, whole, shown);
    assert!(expected.iter().collect::<std::collections::BTreeSet<_>>().len() > 100);
    for region in [whole, tile] {
        // A sample on the edge of a bin may fall on either side.
        let pixels = rig.draw(&artwork, chains, region, shown);
        let error = norm(pixels.iter().zip(&expected).map(|(a, b)| a.abs_diff(*b).into()))
            / (pixels.len() as f64).sqrt();
        assert!(error < 0.5, "{region:?}: {error}");
    }
}

#[test]
fn every_sample_in_one_bin_overflows_nothing() {
    let dot = Generator::new(Affine2::ZERO).with_color(Srgba::new(1.0, 0.2, 0.6, 1.0));
    let artwork = artwork([Flame::new([dot])]);
    let (chains, whole) = (Chains::new(5, ROUND_SAMPLES, 32, 256), Region::whole(artwork.composition.size));
    let mut rig = Tested::start();
    let pixels = rig.draw(&artwork, chains, whole, whole);
    let middle = 4 * (whole.size.y / 2 * whole.size.x + whole.size.x / 2) as usize;
    assert!(largest_difference(&pixels[middle..middle + 3], &[255, 51, 153]) <= 1);
}

#[test]
fn a_warm_up_longer_than_the_tape_has_the_right_gradient() {
    let chains = Chains::for_learning(7, 3000, 4).for_slow_learning(100);
    assert!(chains.untaped_steps() > 0);
    let case = Case::new(artwork([flame(1, Tone::default())]), chains);
    assert_matches_reference(&mut Tested::start(), [("a long warm-up".into(), case)]);
}
