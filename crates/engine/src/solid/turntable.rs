//! Shaded pictures of a shape, with no renderer: light is gathered at each vertex, through depth maps.

use bevy_color::prelude::*;
use bevy_math::prelude::*;
use image::RgbaImage;
use rayon::prelude::*;

use super::{Triangles, raster};
use crate::error::Result;
use crate::math::premultiplied;
use crate::model::{Composition, Shape};

/// Directions from which the sky's light is gathered, and places on the lamp.
const SKY_LIGHTS: usize = 48;
const LAMP_LIGHTS: usize = 6;
/// The sky's brightness at the horizon, and what it gains straight overhead.
const SKY_AT_HORIZON: f32 = 2.6;
const SKY_GRADIENT: f32 = 1.8;
/// The direction of the lamp, as the camera sees it: from the upper left.
const LAMP: Vec3 = Vec3::new(-0.55, 0.65, 0.52);
/// In radians. A larger lamp gives softer shadows.
const LAMP_RADIUS: f32 = 0.12;
/// The camera's distance, in radii of the shape.
const DISTANCE: f32 = 5.0;
/// Samples on a side of a pixel, and rows that a thread draws at once.
const SUPERSAMPLE: usize = 3;
const BAND_ROWS: usize = 64;

/// The camera, size and background of one picture of a [`Turntable`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shot {
    /// In pixels.
    pub size: UVec2,
    /// Degrees that the camera has gone round the y axis, from +z towards +x.
    pub yaw: f32,
    /// Degrees by which it looks down.
    pub pitch: f32,
    /// At 1 the shape's bounds fit the picture.
    pub zoom: f32,
    /// It may be transparent.
    pub background: Srgba,
}

impl Shot {
    /// From the front right and a little above, on dark blue.
    pub fn new(size: UVec2) -> Self {
        Self { size, yaw: 35.0, pitch: 15.0, zoom: 1.0, background: Srgba::rgb(0.07, 0.08, 0.11) }
    }
}

/// A shape's surface under a sky and a lamp, to be drawn from any side. It needs no renderer.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{Shape, Shot, Triangles, Turntable};
/// // A real surface comes from `ShapeMesh::triangles`.
/// let surface = Triangles::from_mesh(&Sphere::new(1.0).into())?;
/// let picture = Turntable::new(&Shape::default(), &surface).draw(&Shot::new(UVec2::new(64, 48)))?;
/// assert_eq!(picture.width(), 64);
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Turntable {
    /// From the centre of the shape's bounds, in its radii.
    places: Vec<Vec3>,
    normals: Vec<Vec3>,
    corners: Vec<[u32; 3]>,
    color: Vec3,
    /// The share of the sky that each vertex sees.
    sky: Vec<f32>,
}

/// Point `index` of `count`, evenly over the unit sphere.
fn fibonacci_sphere(index: usize, count: usize) -> Vec3 {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    let height = 1.0 - (2 * index + 1) as f32 / count as f32;
    (Vec2::from_angle(GOLDEN_ANGLE * index as f32) * (1.0 - height * height).sqrt()).extend(height).xzy()
}

impl Turntable {
    /// The shape gives the colour, and the bounds that the camera frames.
    pub fn new(shape: &Shape, surface: &Triangles) -> Self {
        /// Few shapes reach the corners of their bounds.
        const FILLED: f32 = 0.85;
        let [low, high] = shape.bounds.map(|corner| shape.moved(corner));
        let (centre, radius) = (low.midpoint(high), FILLED * 0.5 * low.distance(high));
        let mut turntable = Self {
            places: surface.positions.iter().map(|&place| (shape.own(place) - centre) / radius).collect(),
            normals: surface.normals(),
            corners: surface.corners.clone(),
            color: LinearRgba::from(shape.color).to_vec3(),
            sky: Vec::new(),
        };
        let lights = (0..SKY_LIGHTS).map(|index| fibonacci_sphere(index, SKY_LIGHTS));
        turntable.sky = turntable.gather(
            lights.map(|light| (light, (SKY_AT_HORIZON + SKY_GRADIENT * light.y) / SKY_LIGHTS as f32)),
        );
        turntable
    }

    /// The light at each vertex, from these directions with these strengths.
    fn gather(&self, lights: impl Iterator<Item = (Vec3, f32)>) -> Vec<f32> {
        let (lights, mut sums) = (lights.collect::<Vec<_>>(), vec![0.0; self.places.len()]);
        for lights in lights.chunks(LAMP_LIGHTS) {
            let parts: Vec<Vec<f32>> = lights.par_iter().map(|&(towards, _)| self.lit(towards)).collect();
            for (part, (_, strength)) in parts.into_iter().zip(lights) {
                sums.iter_mut().zip(part).for_each(|(sum, light)| *sum += strength * light);
            }
        }
        sums
    }

    /// The diffuse light at each vertex from one direction, through a shadow map.
    fn lit(&self, towards: Vec3) -> Vec<f32> {
        /// In pixels of the map: a vertex is lifted so far, or it would shade itself.
        const SHADOW_BIAS: f32 = 1.5;
        let side = (2 * self.places.len().isqrt()).clamp(128, 1024);
        let reach = self.places.iter().map(|place| place.length_squared()).fold(1e-12, f32::max).sqrt();
        let turn = Mat3::from_quat(Quat::from_rotation_arc(towards, Vec3::Z));
        let seen: Vec<Vec3> =
            self.places.iter().map(|&place| (turn * place / reach + 1.0) * 0.5 * side as f32).collect();
        let depths = raster::depths(&seen, &self.corners, (side, 0..side), |_, _, _| {});
        let light = |(&place, &normal): (&Vec3, &Vec3)| {
            let (normal, at) = (turn * normal, |along: f32| (along as usize).min(side - 1));
            let lifted = place + SHADOW_BIAS * normal;
            if lifted.z + SHADOW_BIAS >= depths[at(lifted.y) * side + at(lifted.x)] {
                normal.z.max(0.0)
            } else {
                0.0
            }
        };
        seen.iter().zip(&self.normals).map(light).collect()
    }

    /// The linear colour of each vertex, for a camera that is turned so.
    fn shades(&self, camera: Quat) -> Vec<Vec3> {
        // A cool sky and a warm lamp, so that lit and shaded sides differ in hue too.
        const SKY_COLOR: Vec3 = Vec3::new(0.24, 0.32, 0.48);
        const LAMP_COLOR: Vec3 = Vec3::new(0.92, 0.86, 0.76);
        /// Lightens the outline, to set it off from a dark background.
        const RIM_COLOR: Vec3 = Vec3::new(0.25, 0.35, 0.55);
        const RIM_EXPONENT: i32 = 4;
        /// Indirect light, which keeps hollows from going black.
        const BOUNCE: f32 = 0.14;
        /// The strength and the tightness of the Blinn–Phong highlight.
        const SPECULAR: f32 = 0.3;
        const SHININESS: i32 = 40;
        let lamp =
            |index: usize| camera * (LAMP + LAMP_RADIUS * fibonacci_sphere(index, LAMP_LIGHTS)).normalize();
        let lamp_light = self.gather((0..LAMP_LIGHTS).map(|index| (lamp(index), 1.0 / LAMP_LIGHTS as f32)));
        let (halfway, eye) = (camera * (LAMP + Vec3::Z).normalize(), camera * Vec3::Z);
        let shade = |((normal, &sky), lamp): ((&Vec3, &f32), f32)| {
            let direct = sky * SKY_COLOR + lamp * LAMP_COLOR;
            // Light that has bounced in a hollow has the colour twice.
            let bounced = BOUNCE * sky.sqrt() * self.color;
            let gloss = SPECULAR * lamp * normal.dot(halfway).max(0.0).powi(SHININESS);
            let rim = sky * (1.0 - normal.dot(eye).abs()).powi(RIM_EXPONENT) * RIM_COLOR;
            self.color * (direct + bounced) + gloss + rim
        };
        self.normals.iter().zip(&self.sky).zip(lamp_light).map(shade).collect()
    }

    /// [`draw`](Self::draw), for a picture that is not Bevy's.
    #[doc(hidden)]
    pub fn draw_pixels(&self, shot: &Shot) -> Result<RgbaImage> {
        Composition::new(shot.size).with_background(shot.background).validate()?;
        let camera = Quat::from_euler(EulerRot::YXZ, shot.yaw.to_radians(), -shot.pitch.to_radians(), 0.0);
        let (shades, half) = (self.shades(camera), 0.5 * SUPERSAMPLE as f32 * shot.size.as_vec2());
        let project = |&place: &Vec3| {
            let place = camera.inverse() * place;
            let nearness = DISTANCE / (DISTANCE - place.z).max(0.1);
            (half + nearness * shot.zoom * half.min_element() * Vec2::new(place.x, -place.y)).extend(nearness)
        };
        let seen: Vec<Vec3> = self.places.iter().map(project).collect();
        let (width, below) = (shot.size.x as usize, premultiplied(shot.background.to_vec4()));
        let mut pixels = vec![[0; 4]; width * shot.size.y as usize];
        pixels.par_chunks_mut(BAND_ROWS * width).enumerate().for_each(|(band, pixels)| {
            let (across, top) = (SUPERSAMPLE * width, SUPERSAMPLE * BAND_ROWS * band);
            let mut samples = vec![Vec4::ZERO; SUPERSAMPLE * SUPERSAMPLE * pixels.len()];
            let rows = top..top + samples.len() / across;
            raster::depths(&seen, &self.corners, (across, rows), |sample, corners, shares| {
                let [a, b, c] = corners.map(|corner| shades[corner as usize]);
                samples[sample] = (Mat3::from_cols(a, b, c) * shares).extend(1.0);
            });
            for (index, pixel) in pixels.iter_mut().enumerate() {
                let corner = SUPERSAMPLE * (index / width * across + index % width);
                let sum: Vec4 =
                    (0..SUPERSAMPLE).flat_map(|row| &samples[corner + row * across..][..SUPERSAMPLE]).sum();
                let cover = sum.w / (SUPERSAMPLE * SUPERSAMPLE) as f32;
                let color =
                    Srgba::from(LinearRgba::from_vec3((sum.truncate() / sum.w.max(1.0)).min(Vec3::ONE)));
                let over = below.lerp(color.to_vec3().extend(1.0), cover);
                *pixel = Srgba::from_vec4((over.truncate() / over.w.max(1e-6)).extend(over.w)).to_u8_array();
            }
        });
        Ok(RgbaImage::from_raw(shot.size.x, shot.size.y, pixels.into_flattened()).unwrap_or_default())
    }
}
