//! The painted look in a [chase](crate::learn::chase). A linear generator paints one patch of the picture with a small copy
//! of the whole, so it can travel and rest with that patch. Other flames have no such parts, and only learn as a whole.

use bevy_math::Vec2;

use crate::chaos_game::layout::{COLOR, VARIATIONS};
use crate::learn::chase::{Activity, Flow};
use crate::model::{Flame, Generator, Tone};
use crate::plan::ParameterRule;
use crate::plan::layout::HEADER_LEN;

/// The numbers of a generator that has one linear variation and nothing else.
const GENERATOR_LEN: usize = VARIATIONS as usize + 1;
/// The factor on the rates of the geometry, which shimmers more than colour does, and in all the patches at once.
const GEOMETRY_RATE: f32 = 0.3;

/// The part of the picture that a generator paints.
struct Patch {
    centre: Vec2,
    radius: f32,
}

/// One for each generator, if the flame is made of patches. It is taken to fill the picture.
fn patches(flame: &Flame) -> Option<Vec<Patch>> {
    let patch = |generator: &Generator| {
        let [variation] = &generator.variations[..] else { return None };
        let map = flame.final_affine * generator.post * generator.affine * flame.final_affine.inverse();
        let radius = map.matrix2.determinant().abs().sqrt();
        (variation.name == "linear" && variation.weight == 1.0 && map.is_finite())
            .then_some(Patch { centre: map.translation, radius })
    };
    flame.generators.iter().map(patch).collect::<Option<_>>().filter(|_| flame.final_generator.is_none())
}

/// Whether it is a layer of a painted fit, and no fractal that somebody has designed.
pub fn is_painted(flame: &Flame) -> bool {
    const FEWEST_PATCHES: usize = 16;
    matches!(flame.tone, Tone::Density(_))
        && flame.palette.is_none()
        && patches(flame).is_some_and(|patches| patches.len() >= FEWEST_PATCHES)
}

/// A patch that a pan takes out of the picture comes in again on the other side, and learns its colour there.
pub fn carry(flame: &mut Flame, flow: &Flow, mobility: f32) {
    for (Patch { centre, radius }, generator) in
        patches(flame).into_iter().flatten().zip(&mut flame.generators)
    {
        let (way, edge) = (mobility * flow.of_disc(centre, radius), flow.corner() + 0.5 * radius);
        let is_leaving = (centre + way).abs().cmpgt(edge) & (way * centre).cmpgt(Vec2::ZERO);
        let way = way - Vec2::select(is_leaving, 2.0 * edge * centre.signum(), Vec2::ZERO);
        let shift = (flame.final_affine * generator.post).matrix2.inverse() * way;
        if shift.is_finite() {
            generator.affine.translation += shift;
        }
    }
}

pub fn calm(flame: &Flame, rules: &mut [ParameterRule], activity: &Activity) {
    let is_plain = rules.len() == HEADER_LEN as usize + flame.generators.len() * GENERATOR_LEN;
    let Some(patches) = patches(flame).filter(|_| is_plain) else {
        return Activity::slow_down(rules, activity.anywhere());
    };
    let (header, generators) = rules.split_at_mut(HEADER_LEN as usize);
    let overall = activity.overall();
    Activity::slow_down(header, overall);
    for (Patch { centre, radius }, rules) in patches.into_iter().zip(generators.chunks_mut(GENERATOR_LEN)) {
        let (freedom, (geometry, rest)) =
            (activity.freedom(centre, radius), rules.split_at_mut(COLOR as usize));
        Activity::slow_down(geometry, (GEOMETRY_RATE * freedom * freedom).max(overall.powi(2)));
        Activity::slow_down(rest, freedom);
    }
}
