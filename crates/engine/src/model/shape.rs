//! A quaternion Julia set: the one family that is a solid, not a layer.

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_color::prelude::*;
use bevy_math::DVec3;
use bevy_math::curve::{Ease, FunctionCurve, Interval};
use bevy_math::prelude::*;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::{above, finite, limits, spelling};
use crate::error::{Result, ensure};

/// A point that attracts or repels the surface of a [`Shape`].
///
/// It is the factor `(q − position)^exponent` of the shape's map. A positive exponent draws the shape
/// towards it, and a negative one pushes the shape away.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Root {
    /// The position, in the shape's own space.
    #[serde(with = "spelling::place")]
    pub position: Vec3,
    /// The strength, which may be any real number.
    pub exponent: f32,
}

impl Root {
    /// A root at this position, with this exponent.
    pub fn new(position: Vec3, exponent: f32) -> Self {
        Self { position, exponent }
    }
}

/// A three-dimensional fractal solid: a slice of a quaternion Julia set.
///
/// It holds the points `q = x + yi + zj + slice·k` that are still within the unit ball after some
/// iterations of `R(q) = e^constant · q^origin_exponent · Π (q − root)^exponent`.
///
/// The entity gets a `Mesh3d` that follows every change; add a material to see it. A `LearnShape` fits
/// it to a mesh. It implements [`Ease`], so an `EasingCurve` morphs between two shapes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{Root, Shape};
/// let ball = Shape::default();
/// let mut pear = Shape::new([Root::new(Vec3::Y, 2.0)]);
/// pear.slice = 0.5;
/// assert_eq!(ball.mix(&pear, 0.5).roots[0].exponent, 1.0);
/// ```
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "bevy",
    derive(Asset, Component, Reflect),
    type_path = "bevy_fractal_flames",
    reflect(Component, Default)
)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shape {
    /// A name for people to read.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// How many times the map is iterated. After one iteration the surface is smooth; more add the
    /// fractal's detail.
    #[default(4)]
    pub iterations: u32,
    /// A factor on the constant and every exponent. Above 1, later iterations are closer to the
    /// first. A fitted shape turns to filigree from about 0.1 down.
    #[default(1.0)]
    pub sharpness: f32,
    /// An offset that moves every root. The shape dissolves as the origin comes near its surface.
    #[serde(with = "spelling::place")]
    pub translation: Vec3,
    /// A factor that spreads the roots. Above 1 it tears the shape apart, and below 1 it rounds it.
    #[default(1.0)]
    pub scale: f32,
    /// The fourth coordinate of the three-dimensional slice that is shown.
    pub slice: f32,
    /// The surface's colour in a [`Turntable`](crate::Turntable)'s pictures.
    #[serde(with = "spelling::color")]
    #[default(Srgba::rgb(0.93, 0.72, 0.42))]
    pub color: Srgba,
    /// The origin of the shape's own space, in the coordinates of its mesh.
    #[serde(with = "spelling::wide_place")]
    pub origin: DVec3,
    /// The length of one unit of the shape's own space, in the coordinates of its mesh.
    #[default(1.0)]
    pub unit: f64,
    /// The lowest and highest corners of the box in which the search for the surface starts, in the
    /// shape's own space.
    #[serde(with = "spelling::corners")]
    #[default([Vec3::NEG_ONE, Vec3::ONE])]
    pub bounds: [Vec3; 2],
    /// The logarithm of the map's constant factor.
    pub constant: f32,
    /// The exponent of the root at zero. It is raised where needed, so that zero and infinity attract.
    #[default(2.0)]
    pub origin_exponent: f32,
    /// The other roots, in the order in which they are multiplied.
    pub roots: Vec<Root>,
}

/// The unit ball.
impl Shape {
    /// Past this, the products of a map leave the range of an `f32`.
    pub(crate) const LARGEST: f32 = 1e6;

    /// A shape with these roots, and one more at zero.
    pub fn new(roots: impl IntoIterator<Item = Root>) -> Self {
        Self { roots: roots.into_iter().collect(), ..Self::default() }
    }

    /// Interpolates between this shape, at `t = 0`, and `other`, at `t = 1`. Both ends are exact.
    ///
    /// Roots stay where they are and fade in or out, so one surface flows into the other.
    #[must_use]
    pub fn mix(&self, other: &Self, t: f32) -> Self {
        let nearer = if t >= 0.5 { other } else { self };
        if !(t > 0.0 && t < 1.0) {
            return nearer.clone();
        }
        let faded = |root: &Root, share: f32| Root::new(root.position, share * root.exponent);
        let mut roots: Vec<Root> = self.roots.iter().map(|root| faded(root, 1.0 - t)).collect();
        for (index, root) in other.roots.iter().enumerate() {
            match self.roots.get(index).filter(|own| own.position == root.position) {
                Some(own) => roots[index].exponent = own.exponent.lerp(root.exponent, t),
                None => roots.push(faded(root, t)),
            }
        }
        let by_ratio = |from: f64, to: f64| from * (to / from).powf(t.into());
        Self {
            name: nearer.name.clone(),
            iterations: nearer.iterations,
            sharpness: by_ratio(self.sharpness.into(), other.sharpness.into()) as f32,
            translation: self.translation.lerp(other.translation, t),
            scale: by_ratio(self.scale.into(), other.scale.into()) as f32,
            slice: self.slice.lerp(other.slice, t),
            color: Oklaba::from(self.color).mix(&other.color.into(), t).into(),
            origin: self.origin.lerp(other.origin, t.into()),
            unit: by_ratio(self.unit, other.unit),
            bounds: [0, 1].map(|corner| self.bounds[corner].lerp(other.bounds[corner], t)),
            constant: self.constant.lerp(other.constant, t),
            origin_exponent: self.origin_exponent.lerp(other.origin_exponent, t),
            roots,
        }
    }

    /// Checks that every number is finite, in its range and within the [`limits`].
    ///
    /// # Errors
    /// Names the first invalid value.
    pub fn validate(&self) -> Result<()> {
        limits::check("the number of roots", self.roots.len() as u64 + 1, limits::ROOTS)?;
        limits::check_count("a shape's number of iterations", self.iterations.into(), limits::NESTING)?;
        above("the sharpness", self.sharpness, 0.0)?;
        above("the scale", self.scale, 0.0)?;
        above("the unit", self.unit as f32, 0.0)?;
        finite("the origin", self.origin.as_vec3().to_array())?;
        finite("a channel of the colour", self.color.to_f32_array())?;
        let of_roots = self.roots.iter().flat_map(|root| root.position.extend(root.exponent).to_array());
        let fields: [(&str, Vec<f32>); 7] = [
            ("the sharpness", vec![self.sharpness]),
            ("the scale", vec![self.scale]),
            ("the translation", self.translation.to_array().into()),
            ("the slice", vec![self.slice]),
            ("a bound", self.bounds.iter().flat_map(Vec3::to_array).collect()),
            ("the constant", vec![self.constant]),
            ("a number of a root", of_roots.chain([self.origin_exponent]).collect()),
        ];
        for (what, values) in fields {
            let bad = values.into_iter().find(|value| !(-Self::LARGEST..=Self::LARGEST).contains(value));
            ensure(bad.is_none(), || {
                format!(
                    "{what} is {}; it must be a number within ±{}",
                    bad.unwrap_or_default(),
                    Self::LARGEST
                )
            })?;
        }
        ensure(self.bounds[0].cmplt(self.bounds[1]).all(), || {
            "the first corner of the bounds must be below the second on every axis".into()
        })
    }

    /// Where a place of the untransformed shape has gone.
    pub(crate) fn moved(&self, place: Vec3) -> Vec3 {
        self.scale * place + self.translation
    }

    /// From its own space to the coordinates of its mesh.
    pub(crate) fn placed(&self, place: Vec3) -> DVec3 {
        self.origin + self.unit * place.as_dvec3()
    }

    /// The other way from [`placed`](Self::placed).
    pub(crate) fn own(&self, place: DVec3) -> Vec3 {
        ((place - self.origin) / self.unit).as_vec3()
    }
}

impl Ease for Shape {
    fn interpolating_curve_unbounded(start: Self, end: Self) -> impl Curve<Self> {
        FunctionCurve::new(Interval::EVERYWHERE, move |t| start.mix(&end, t))
    }
}
