//! The checks of variations: each one's picture and gradient.

use bevy_color::Srgba;
use bevy_math::{Affine2, Vec2};

use super::cases::{Check, GRADIENT, artwork};
use super::{Reading, Task};
use crate::error::Result;
use crate::model::{Flame, Generator, Variation};
use crate::variation::Variations;

/// Variations in one shader. Compiling takes most of the time.
const BATCH: usize = 12;

/// A chain goes back and forth between a hidden generator, which gives it a new random point, and one of the
/// variations. So rounding errors never grow, however wild a variation is.
fn flame(names: &[&str], registry: &Variations) -> Result<Flame> {
    let mut source = Generator::new(Affine2::ZERO).with_variations([Variation::new("square", 2.2)]);
    (source.opacity, source.transitions) = (0.0, vec![0.0]);
    let mut generators = vec![source];
    for (name, turn) in names.iter().zip(0_u8..) {
        let mut variation = Variation::new(*name, 0.45);
        // Many defaults make a variation do nothing.
        for ((parameter, default), index) in registry.get(name)?.parameters().zip(0_u8..) {
            variation = variation.with_parameter(parameter, default + 0.37 + 0.11 * f32::from(index % 4));
        }
        let affine = Affine2::from_scale_angle_translation(Vec2::new(0.9, 0.8), 0.3, Vec2::new(0.11, -0.07));
        generators.push(Generator {
            post: Affine2::from_scale_angle_translation(Vec2::splat(0.6), f32::from(turn), Vec2::ZERO),
            transitions: [vec![1.0], vec![0.0; names.len()]].concat(),
            ..Generator::new(affine)
                .with_color(Srgba::rgb(0.9, f32::from(turn % 3) / 2.0, 0.2))
                .with_variations([variation, Variation::new("linear", 0.6)])
        });
    }
    Ok(Flame::new(generators))
}

fn check(names: &[&str], registry: &Variations) -> Result<Check> {
    let parts = names.chunks(1).filter(|_| names.len() > 1).map(|one| check(one, registry));
    Ok(Check {
        name: names.join(", "),
        passes: Vec::new(),
        task: Task::Learn(artwork([flame(names, registry)?]), Reading::EachGenerator),
        tolerance: GRADIENT,
        parts: parts.collect::<Result<_>>()?,
    })
}

/// Every built-in variation, in batches.
pub fn variations() -> Result<Vec<Check>> {
    let registry = Variations::default();
    let names: Vec<&str> = registry.names().collect();
    names.chunks(BATCH).map(|batch| check(batch, &registry)).collect()
}
