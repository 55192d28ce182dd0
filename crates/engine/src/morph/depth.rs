//! Blends of 3D cameras and of depth affines.

use bevy_math::{Affine2, Vec3};

use super::mix::Mix;
use crate::model::{DepthAffines, DepthOfField, Flame, FlameCamera};

/// A flame with no camera counts as one that looks straight down. Angles are not wrapped, so keyframes can wind
/// a camera round several times.
pub(super) fn camera(flames: &Mix<Flame>) -> Option<FlameCamera> {
    let leader = *flames.those_with(|flame| flame.camera.as_ref())?.leader();
    let of = |flame: &Flame| flame.camera.unwrap_or_default();
    let [pitch, yaw, bank, roll] =
        flames.pulled(|flame| [of(flame).pitch, of(flame).yaw, of(flame).bank, of(flame).roll]);
    let lens = |flame: &Flame| of(flame).depth_of_field;
    Some(FlameCamera {
        pitch,
        yaw,
        bank,
        roll,
        perspective: flames.mean(|flame| of(flame).perspective),
        distance: flames.mean(|flame| of(flame).distance),
        sees_behind: leader.sees_behind,
        offset: Vec3::from(flames.pulled(|flame| of(flame).offset.to_array())),
        fog: flames.mean(|flame| of(flame).fog),
        fog_start: flames.mean(|flame| of(flame).fog_start),
        depth_of_field: DepthOfField {
            blur: flames.mean(|flame| lens(flame).blur),
            focus: leader.depth_of_field.focus,
            at: Vec3::from(flames.pulled(|flame| lens(flame).at.to_array())),
            sharp_radius: flames.mean(|flame| lens(flame).sharp_radius),
            exponent: flames.mean(|flame| lens(flame).exponent),
        },
    })
}

pub(super) fn affines(all: &Mix<DepthAffines>) -> DepthAffines {
    let blend = |index: usize| Affine2::from_cols_array(&all.pulled(|own| own.all()[index].to_cols_array()));
    let [yz, zx, yz_post, zx_post] = [0, 1, 2, 3].map(blend);
    DepthAffines { yz, zx, yz_post, zx_post }
}
