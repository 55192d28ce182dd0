//! How Bevy's types are spelled in a saved file. The file format is ours to keep, so it must not
//! follow changes in how Bevy serializes them.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::{Affine2, DVec3, UVec2, Vec2, Vec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

macro_rules! spelled_as {
    ($module:ident, $value:ty, $array:ty, $to:expr, $from:expr) => {
        pub(crate) mod $module {
            use super::*;

            pub fn serialize<S: Serializer>(value: &$value, to: S) -> Result<S::Ok, S::Error> {
                $to(Clone::clone(value)).serialize(to)
            }

            pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<$value, D::Error> {
                <$array>::deserialize(from).map($from)
            }
        }
    };
}

spelled_as!(affine, Affine2, [f32; 6], |a: Affine2| a.to_cols_array(), |a| Affine2::from_cols_array(&a));
spelled_as!(color, Srgba, [f32; 4], Srgba::to_f32_array, Srgba::from_f32_array);
spelled_as!(size, UVec2, [u32; 2], <[u32; 2]>::from, UVec2::from);
spelled_as!(point, Vec2, [f32; 2], <[f32; 2]>::from, Vec2::from);
spelled_as!(place, Vec3, [f32; 3], <[f32; 3]>::from, Vec3::from);
spelled_as!(wide_place, DVec3, [f64; 3], <[f64; 3]>::from, DVec3::from);
spelled_as!(
    corners,
    [Vec3; 2],
    [[f32; 3]; 2],
    |both: [Vec3; 2]| both.map(<[f32; 3]>::from),
    |both: [[f32; 3]; 2]| both.map(Vec3::from)
);
spelled_as!(
    colors,
    Vec<Srgba>,
    Vec<[f32; 4]>,
    |all: Vec<Srgba>| all.into_iter().map(Srgba::to_f32_array).collect::<Vec<_>>(),
    |all: Vec<[f32; 4]>| all.into_iter().map(Srgba::from_f32_array).collect()
);

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(super) fn is_one(value: &f32) -> bool {
    *value == 1.0
}

pub(super) fn is_half(value: &f32) -> bool {
    *value == 0.5
}
