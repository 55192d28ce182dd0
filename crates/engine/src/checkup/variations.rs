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

/// The side and the middle of the squares on which a variation is tried, one after another if it fails. Near a pole
/// the last bit of a number decides a gradient. The last is far out, for those whose poles crowd the unit disc.
const PATCHES: [(f32, Vec2); 4] =
    [(2.2, Vec2::ZERO), (0.3, Vec2::new(0.9, 0.6)), (0.1, Vec2::new(-0.2, -0.1)), (0.3, Vec2::new(1.5, 0.4))];

/// A chain goes back and forth between a hidden generator, which gives it a new random point, and one of the
/// variations. So rounding errors never grow, however wild a variation is.
fn flame(names: &[&str], (side, middle): (f32, Vec2), registry: &Variations) -> Result<Flame> {
    let mut source = Generator::new(Affine2::ZERO).with_variations([Variation::new("square", side)]);
    source.post.translation = middle;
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

fn check(names: &[&str], patch: usize, registry: &Variations) -> Result<Check> {
    let retries = match names {
        [_] => (patch + 1..PATCHES.len()).take(1).map(|next| check(names, next, registry)).collect(),
        _ => names.chunks(1).map(|one| check(one, patch, registry)).collect::<Result<_>>(),
    };
    Ok(Check {
        name: names.join(", "),
        passes: Vec::new(),
        task: Task::Learn(artwork([flame(names, PATCHES[patch], registry)?]), Reading::EachGenerator),
        tolerance: GRADIENT,
        retries: retries?,
    })
}

/// These built-in variations, or with none given all of them, in batches.
pub fn variations(names: &[String]) -> Result<Vec<Check>> {
    let registry = Variations::default();
    let names: Vec<&str> = if names.is_empty() {
        registry.names().collect()
    } else {
        names.iter().map(String::as_str).collect()
    };
    names.chunks(BATCH).map(|batch| check(batch, 0, &registry)).collect()
}
