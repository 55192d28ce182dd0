//! The checks of variations: each one's picture and gradient, on a patch in each quadrant. Every patch must agree.

use bevy_color::Srgba;
use bevy_math::{Affine2, DVec2, Vec2};

use super::cases::{Check, Floor, GRADIENT, artwork};
use super::{Reading, Task};
use crate::error::Result;
use crate::model::{Flame, Generator, Variation};
use crate::plan::random::Stream;
use crate::variation::{Stage, VariationDefinition, Variations};

/// Variations in one shader. Compiling takes most of the time.
const BATCH: usize = 12;
/// The weights of the variation, and of the `linear` that spreads its points over the picture.
const WEIGHT: f32 = 0.45;
const LINEAR_WEIGHT: f32 = 0.6;

/// A square of the plane.
#[derive(Clone, Copy)]
struct Patch {
    side: f32,
    middle: Vec2,
}

const fn patch(side: f32, x: f32, y: f32) -> Patch {
    Patch { side, middle: Vec2::new(x, y) }
}

/// The patches to choose from in the first quadrant, from the largest on. Some are far out, for the variations whose
/// poles crowd the unit disc.
const PATCHES: [Patch; 9] = [
    patch(1.0, 0.62, 0.57),
    patch(0.6, 0.87, 0.71),
    patch(0.4, 0.43, 0.31),
    patch(0.4, 0.33, 0.93),
    patch(0.3, 1.52, 0.41),
    patch(0.2, 0.91, 0.23),
    patch(0.1, 0.21, 0.13),
    patch(0.1, 0.58, 0.49),
    patch(0.1, 1.23, 1.31),
];
const QUADRANTS: [Vec2; 4] = [Vec2::ONE, Vec2::new(-1.0, 1.0), Vec2::NEG_ONE, Vec2::new(1.0, -1.0)];
/// A patch is clear of poles if the variation stretches no part of it by more than this. Near a pole, the last bit of
/// a number decides a gradient, and two sound back ends differ.
const MOST_STRETCH: f64 = 6.0;

impl Patch {
    /// From the unit square. It is turned a little, so that every number of the affine matters.
    fn affine(self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.side * Vec2::new(0.9, 0.8), 0.2, self.middle)
    }

    /// The most that a variation stretches any part of it. It is found from the formula in double precision, so what a
    /// back end computes has no say in the choice of patches.
    fn stretch(self, formula: &impl Fn(DVec2, Affine2, &[f64]) -> DVec2) -> f64 {
        /// Points are tried all over it, and then ever nearer to the worst, which leads into any pole.
        const SPREAD_POINTS: i32 = 64;
        const NEAR_POINTS: i32 = 48;
        const CLOSING_IN: f32 = 0.9;
        const DRAWS: usize = 16;
        const NUDGE: f64 = 1e-7;
        let (mut stream, affine) = (Stream::new(1), self.affine());
        let (mut most, mut worst, mut worst_draws) = (0.0, Vec2::ZERO, [0.5; DRAWS]);
        for closeness in -SPREAD_POINTS..NEAR_POINTS {
            let offset = Vec2::from([(); 2].map(|()| stream.between(-0.5, 0.5)));
            let (place, draws) = match closeness {
                ..0 => (offset, [(); DRAWS].map(|()| f64::from(stream.between(0.0, 1.0)))),
                _ => (worst + 0.5 * CLOSING_IN.powi(closeness) * offset, worst_draws),
            };
            let point = affine.transform_point2(place.clamp(Vec2::splat(-0.5), Vec2::splat(0.5))).as_dvec2();
            let here = formula(point, affine, &draws);
            let moved = |axis: DVec2| formula(point + NUDGE * axis, affine, &draws).distance(here) / NUDGE;
            match moved(DVec2::X).hypot(moved(DVec2::Y)) {
                stretch if stretch.is_nan() => return f64::INFINITY,
                stretch if stretch > most => (most, worst, worst_draws) = (stretch, place, draws),
                _ => {}
            }
        }
        most
    }
}

/// A variation as it is checked, and its patch in each quadrant: the largest that is clear of poles, or else the
/// calmest.
fn trial(name: &str, definition: &VariationDefinition) -> (Variation, [Patch; 4]) {
    // Many defaults make a variation do nothing.
    let changed = |((parameter, default), index): ((_, f32), u8)| {
        (parameter, default + 0.37 + 0.11 * f32::from(index % 4))
    };
    let parameters: Vec<(&str, f32)> = definition.parameters().zip(0..).map(changed).collect();
    let in_double: Vec<(&str, f64)> =
        parameters.iter().map(|&(parameter, value)| (parameter, value.into())).collect();
    let evaluate = definition.evaluator(WEIGHT.into(), &in_double, false);
    // One that comes after the sum gets what `linear` has made of the point.
    let factor = if definition.stage() == Stage::Post { LINEAR_WEIGHT.into() } else { 1.0 };
    let formula = |point: DVec2, affine: Affine2, draws: &[f64]| {
        let (point, affine) = (factor * point, affine.to_cols_array().map(f64::from));
        DVec2::from_slice(&evaluate([point.x, point.y, 0.0, 0.5, 0.0], affine, &|n| {
            draws[n as usize % draws.len()]
        }))
    };
    let choose = |signs: Vec2| {
        let mut calmest = (f64::INFINITY, PATCHES[0]);
        for patch in PATCHES.map(|patch| Patch { middle: signs * patch.middle, ..patch }) {
            match patch.stretch(&formula) {
                ..=MOST_STRETCH => return patch,
                stretch if stretch <= calmest.0 => calmest = (stretch, patch),
                _ => {}
            }
        }
        calmest.1
    };
    let variation = parameters.iter().fold(Variation::new(name, WEIGHT), |variation, &(parameter, value)| {
        variation.with_parameter(parameter, value)
    });
    (variation, QUADRANTS.map(choose))
}

/// A chain goes back and forth between a hidden generator, which gives it a new random point, and one that applies a
/// variation to a patch. So rounding errors never grow, however wild a variation is.
fn flame(trials: &[(Variation, [Patch; 4])]) -> Flame {
    let mut source = Generator::new(Affine2::ZERO).with_variations([Variation::new("square", 1.0)]);
    (source.opacity, source.transitions) = (0.0, vec![0.0]);
    let mut generators = vec![source];
    for ((variation, patches), turn) in trials.iter().zip(0_u8..) {
        generators.extend(patches.map(|patch| {
            Generator {
                post: Affine2::from_scale_angle_translation(Vec2::splat(0.6), f32::from(turn), Vec2::ZERO),
                transitions: [vec![1.0], vec![0.0; QUADRANTS.len() * trials.len()]].concat(),
                ..Generator::new(patch.affine())
                    .with_color(Srgba::rgb(0.9, f32::from(turn % 3) / 2.0, 0.2))
                    .with_variations([variation.clone(), Variation::new("linear", LINEAR_WEIGHT)])
            }
        }));
    }
    Flame::new(generators)
}

fn check(trials: &[(Variation, [Patch; 4])]) -> Check {
    Check {
        name: trials.iter().map(|(variation, _)| &*variation.name).collect::<Vec<&str>>().join(", "),
        passes: Vec::new(),
        task: Task::Learn(artwork([flame(trials)]), Reading::EachGenerator),
        tolerance: GRADIENT,
        // The samples' gradients may all but cancel on a patch. One that rounding puts in the next bin still adds its
        // own, which is up to 1% of a usual patch's sum.
        floor: Floor::OfMedian(0.5),
        parts: if trials.len() > 1 { trials.chunks(1).map(check).collect() } else { Vec::new() },
    }
}

/// These built-in variations, or with none given all of them, in batches.
pub fn variations(names: &[String]) -> Result<Vec<Check>> {
    let registry = Variations::default();
    let names: Vec<&str> = if names.is_empty() {
        registry.names().collect()
    } else {
        names.iter().map(String::as_str).collect()
    };
    let trials =
        names.into_iter().map(|name| Ok(trial(name, &*registry.get(name)?))).collect::<Result<Vec<_>>>()?;
    Ok(trials.chunks(BATCH).map(check).collect())
}
