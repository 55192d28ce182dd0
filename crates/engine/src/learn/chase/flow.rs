//! Optical flow: how each place moves from one frame to the next, by Lucas and Kanade's method over a pyramid.
//!
//! With `g` the first frame's slope at a pixel, and `r` what is left of the frames' difference under the flow `u` that the
//! pixel has so far, the new flow `v` of a window solves
//!
//! ```text
//! (Σ g gᵀ + λ I) v = Σ g (g · u − r) + λ · (the coarser level's flow).
//! ```

use bevy_math::{Mat2, UVec2, Vec2, Vec4, Vec4Swizzles};

use crate::learn::plane::{Plane, places};
use crate::math::{disc_taps, median, smoothstep};

/// The coarsest level has about so many pixels on its long side. It finds a movement of two or three.
const COARSEST_SIDE: u32 = 18;
const ITERATIONS: usize = 2;
/// The variance of a window, in square pixels.
const WINDOW: u32 = 2;
/// λ. Where the squared slopes are less than this, the coarser level decides.
const DAMPING: f32 = 1e-4;
/// The factor by which a flow must lower the squared difference to be trusted a little, and fully: that of one place, and
/// that of the whole picture.
const LOCAL_GAINS: [f32; 2] = [1.5, 3.0];
const PAN_GAINS: [f32; 2] = [1.3, 2.0];
/// A squared difference that is too small to show a movement of one place; and one that is only rounding.
const FAINT: f32 = 1e-5;
const ROUNDING: f32 = 1e-7;

/// In pixels. A slower drift over the edge is left to add up as a change.
const LEAST_ENTRY: f32 = 0.1;

/// From one frame to the next.
pub struct Flow {
    /// In pixels, in the first two channels.
    field: Plane,
    /// That of the whole picture, as when the camera pans.
    pan: Vec2,
}

fn packed(vector: Vec2) -> Vec4 {
    vector.extend(0.0).extend(0.0)
}

/// What `after` has at the place to which a pixel of `before` moves, less that pixel. Outside the picture it is 0.
fn difference(before: &Plane, after: &Plane, place: UVec2, flow: Vec2) -> Vec4 {
    let to = place.as_vec2() + flow;
    let is_inside = to.cmpge(Vec2::splat(-0.5)).all() && to.cmple(after.size.as_vec2() - 0.5).all();
    if is_inside { after.between(to) - before.at(place) } else { Vec4::ZERO }
}

/// The flow of one level, from that of the coarser ones.
fn estimate(before: &Plane, after: &Plane) -> Plane {
    let size = before.size;
    let prior = if 2 * size.max_element() > 3 * COARSEST_SIDE {
        let coarse = estimate(&before.halved(), &after.halved());
        Plane::from_fn(size, |place| 2.0 * coarse.between(0.5 * place.as_vec2() - 0.25))
    } else {
        Plane::filled(size, Vec4::ZERO)
    };
    let [across, down] = UVec2::AXES.map(|axis| {
        Plane::from_fn(size, |place| 0.5 * (before.at(place + axis) - before.at(place.saturating_sub(axis))))
    });
    let structure_tensor = Plane::from_fn(size, |place| {
        let (across, down) = (across.at(place), down.at(place));
        Vec4::new(across.dot(across), across.dot(down), across.dot(down), down.dot(down))
    })
    .blurred(WINDOW);
    (0..ITERATIONS).fold(prior.clone(), |flow, _| {
        let right_side = Plane::from_fn(size, |place| {
            let (across, down, flow) = (across.at(place), down.at(place), flow.at(place).xy());
            let explained = flow.x * across + flow.y * down - difference(before, after, place, flow);
            packed(Vec2::new(across.dot(explained), down.dot(explained)))
        })
        .blurred(WINDOW);
        Plane::from_fn(size, |place| {
            let matrix =
                Mat2::from_cols_array(&structure_tensor.at(place).to_array()) + DAMPING * Mat2::IDENTITY;
            packed(matrix.inverse() * (right_side.at(place) + DAMPING * prior.at(place)).xy())
        })
    })
}

impl Flow {
    /// The two frames have one size. A place moves only where that explains most of the difference between them. So
    /// noise moves nothing, and neither does a change of light.
    pub(super) fn between(before: &Plane, after: &Plane) -> Self {
        let field = estimate(before, after);
        let middle =
            |axis: usize| median(&mut field.values.iter().map(|flow| flow[axis]).collect::<Vec<_>>());
        let pan = Vec2::new(middle(0), middle(1));
        let errors = Plane::from_fn(field.size, |place| {
            let [at_rest, panning, flowing] = [Vec2::ZERO, pan, field.at(place).xy()]
                .map(|flow| difference(before, after, place, flow).length_squared());
            Vec4::new(at_rest, panning, flowing, 0.0)
        })
        .blurred(WINDOW);
        let mut gains: Vec<f32> =
            errors.values.iter().map(|error| (error.x + ROUNDING) / (error.y + ROUNDING)).collect();
        let pan_trust = smoothstep(PAN_GAINS, median(&mut gains));
        let pan = pan_trust * pan;
        let trusted = |(place, error): (UVec2, &Vec4)| {
            let otherwise = error.x + pan_trust * (error.y - error.x);
            packed(pan.lerp(field.at(place).xy(), smoothstep(LOCAL_GAINS, otherwise / (error.z + FAINT))))
        };
        Self {
            field: Plane {
                size: field.size,
                values: places(field.size).zip(&errors.values).map(trusted).collect(),
            },
            pan,
        }
    }

    /// A picture of the first frame's size, with its pixels moved to where they are in the second.
    pub(super) fn carried(&self, plane: &Plane) -> Plane {
        Plane::from_fn(plane.size, |place| plane.between(place.as_vec2() - self.field.at(place).xy()))
    }

    /// Whether a pixel of the second frame has come in over the edge.
    pub(super) fn brings_in(&self, place: UVec2) -> bool {
        let from = place.as_vec2() - self.field.at(place).xy();
        from.min_element() < -LEAST_ENTRY
            || (from - (self.field.size - 1).as_vec2()).max_element() > LEAST_ENTRY
    }

    /// The mean square of the difference that it leaves between its frames.
    pub(super) fn error(&self, before: &Plane, after: &Plane) -> f32 {
        let error =
            |place: UVec2| difference(before, after, place, self.field.at(place).xy()).length_squared();
        places(before.size).map(error).sum::<f32>() / before.values.len() as f32
    }

    /// How far a pixel moves against the whole picture, in pixels.
    pub(super) fn own_speed(&self, place: UVec2) -> f32 {
        self.field.at(place).xy().distance(self.pan)
    }

    /// The picture's lower right corner, in picture space.
    pub fn corner(&self) -> Vec2 {
        self.field.size.as_vec2() / self.field.size.max_element() as f32
    }

    /// How far most of a disc moves, in picture space.
    pub fn of_disc(&self, centre: Vec2, radius: f32) -> Vec2 {
        let flows = disc_taps(centre, radius).map(|point| self.field.at_point(point));
        let [x, y] = [0, 1].map(|axis| median(&mut flows.map(|flow| flow[axis])));
        Vec2::new(x, y) * 2.0 / self.field.size.max_element() as f32
    }
}
