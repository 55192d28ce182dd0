//! The picture and gradient of every variation in the registry.

use bevy_color::Srgba;
use bevy_math::{Affine2, UVec2, Vec2};
use fractal_flames_engine::chaos_game::layout::AFFINE;
use fractal_flames_engine::plan::Chains;
use fractal_flames_engine::{Artwork, Composition, Flame, Generator, Variation, Variations};

use super::rig::{Case, Expected, Rig, faults, norm};
use super::{Tested, forward};

/// Two generators that each give the variation a small patch, in opposite quadrants, and put what
/// comes out in the picture. Chains are short and contract, so that `f32` and `f64` stay together.
fn placed(name: &str, turn: f32, size: f32, reach: f32, samples: u64) -> Case {
    let definition = Variations::default().get(name).unwrap();
    let mut used = Variation::new(name, 0.45);
    for (index, (parameter, default)) in (0_u8..).zip(definition.parameters()) {
        used = used.with_parameter(parameter, default + 0.37 + 0.11 * f32::from((index % 5).pow(2) % 5));
    }
    let generator = |(centre, color): (Vec2, Srgba)| {
        let centre = reach * Vec2::from_angle(turn).rotate(centre);
        let affine = Affine2::from_scale_angle_translation(size * Vec2::new(0.2, 0.17), centre.x, centre);
        let generator = Generator::new(affine)
            .with_color(color)
            .with_variations([used.clone(), Variation::new("linear", 0.6)]);
        changed!(generator, post: Affine2::from_angle(0.4))
    };
    let patches = [
        (Vec2::new(0.62, 0.41), Srgba::rgb(0.9, 0.3, 0.1)),
        (Vec2::new(-0.38, -0.71), Srgba::rgb(0.1, 0.6, 0.8)),
    ];
    let flame =
        changed!(Flame::new(patches.map(generator)), final_affine: Affine2::from_scale(Vec2::splat(0.7)));
    Case::new(Artwork::new(Composition::new(UVec2::splat(16)), [flame]), Chains::new(1, samples, 1, 4))
}

/// Whether rounding cannot decide the result. That is so if no sample is near a pole, where the back ends clip its
/// gradient on purpose, nor on the edge of a bin, where the splat's gradient jumps. Only the reference is asked.
fn is_well_conditioned(case: &Case) -> bool {
    const NUDGE: f64 = 1e-8;
    /// Pixels for each unit of the affines' translation. A linear flame moves by about 6.
    const FASTEST: f64 = 300.0;
    /// How far `f32` may put a point off before the variation, in units; and after it, in pixels.
    const INPUT_ERROR: f64 = 1e-6;
    const OUTPUT_ERROR: f64 = 3e-5;
    let (reference, layer, mut numbers) = (case.reference(), &case.plan.layers[0], case.numbers());
    let before = reference.places(&numbers).remove(0);
    for slot in &forward::game(&case.plan, 0).generators {
        numbers[layer.block.start + (slot.offset + AFFINE) as usize + 4] += NUDGE;
        numbers[layer.block.start + (slot.offset + AFFINE) as usize + 5] += 0.4 * NUDGE;
    }
    let moves = before.iter().zip(reference.places(&numbers).remove(0));
    moves.filter(|(from, _)| from.abs().max_element() < 18.0).all(|(from, to)| {
        let (speed, in_bins) = (from.distance(to) / NUDGE, *from * reference.oversample);
        let to_edge = (in_bins - in_bins.round()).abs().min_element() / reference.oversample;
        speed < FASTEST && to_edge > speed * INPUT_ERROR + OUTPUT_ERROR
    })
}

/// Ever smaller patches, around the origin, that have no pole. A pole can be a whole circle, so patches further out
/// come next.
fn cases(name: &str, samples: u64) -> impl Iterator<Item = Case> {
    let around = move |reach: f32| {
        (0..40_u8).map(move |attempt| {
            placed(name, 0.37 * f32::from(attempt), 0.9_f32.powi(attempt.into()), reach, samples)
        })
    };
    around(1.0).chain(around(1.5)).filter(is_well_conditioned)
}

/// The least gradient by a variation's weight or parameters, as a share of the whole. One that is 0 does not count.
fn faintest_gradient(expected: &Expected) -> f64 {
    let length = |entries: &Vec<(usize, f64)>| norm(entries.iter().map(|entry| entry.1));
    let whole = norm(expected.gradient.values().map(length));
    let own = expected.gradient.iter().filter(|(group, _)| group.starts_with("Variation"));
    own.map(|(_, entries)| length(entries) / whole).filter(|&share| share > 1e-6).fold(1.0, f64::min)
}

/// The patches are chosen by the reference, before any back end runs, and each of them must match.
fn faults_of(rig: &mut Tested, name: &str) -> Vec<String> {
    const HELD: usize = 2;
    const SAMPLES: u64 = 1024;
    /// The GPU sums in fixed point. With so few samples it rounds by nearly 1e-5 of the whole gradient, which is all that
    /// a group fainter than this may be off by. Four times the samples halve that.
    const FAINT: f64 = 1e-3;
    let patches = |samples: u64| -> Vec<(Expected, Case)> {
        cases(name, samples).take(HELD).map(|case| (case.expected(), case)).collect()
    };
    let mut held = patches(SAMPLES);
    if held.iter().any(|(expected, _)| faintest_gradient(expected) < FAINT) {
        held = patches(4 * SAMPLES);
    }
    assert_eq!(held.len(), HELD, "{name} has too few patches that are clear of poles");
    held.iter().flat_map(|(expected, case)| faults(rig, name, case, expected)).collect()
}

/// The registry is cut in two, for two threads.
fn check(half: usize) {
    let (variations, mut rig) = (Variations::default(), Tested::start());
    let names = variations.names().skip(half).step_by(2);
    let faults: Vec<String> = names.flat_map(|name| faults_of(&mut rig, name)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn half_of_the_variations_match_the_reference() {
    check(0);
}

#[test]
fn the_other_variations_match_the_reference() {
    check(1);
}
