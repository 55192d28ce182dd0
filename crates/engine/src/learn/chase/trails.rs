//! Trails: what moves stays sharp, and leaves a ghost that fades and rises like smoke.

use bevy_math::{Vec2, Vec4};

use crate::learn::Pixels;
use crate::learn::plane::Plane;
use crate::math::smoothstep;

/// The time in which the longest trails fade to 1/e.
const SECONDS: f32 = 1.0;
/// Their opacity where they start.
const OPACITY: f32 = 0.9;
/// How far they rise in a second, as a share of the picture's height.
const RISE: f32 = 0.2;
/// What has stood in front of the scenery for so many seconds becomes a part of it, in about that many more.
const STANDING_SECONDS: f32 = 2.5;
const SCENERY_SECONDS: f32 = 0.5;
/// A ghost is this many times as bright as what has left it, so that it glows.
const GLOW: f32 = 1.4;
/// The distances in colour from the scenery at which a pixel starts to count as moving, and fully does.
const MOVING: [f32; 2] = [0.08, 0.25];
/// A trail that is fainter than this everywhere has ended.
const FAINT: f32 = 0.02;

pub struct Trails {
    /// A running mean of the frames, without what passes; and the seconds for which each place of it has been hidden.
    scenery: Plane,
    hidden: Plane,
    /// The colours of the ghost, multiplied by its `cover`, which is from 0 to 1 in each channel.
    ghost: Plane,
    cover: Plane,
}

fn glowing(pixel: Vec4) -> Vec4 {
    (GLOW * pixel).min(Vec4::splat(pixel.w))
}

impl Trails {
    pub fn new(frame: &Pixels) -> Self {
        let none = Plane::filled(frame.size, Vec4::ZERO);
        Self {
            scenery: Plane { size: frame.size, values: frame.values.clone() },
            hidden: none.clone(),
            ghost: none.clone(),
            cover: none,
        }
    }

    pub fn fits(&self, frame: &Pixels) -> bool {
        self.scenery.size == frame.size
    }

    /// The next frame with its trails, unless there are none. It comes so many `seconds` after the last. `length` is
    /// above 0, and at most 1.
    pub fn add_to(&mut self, frame: &Pixels, length: f32, seconds: f32) -> Option<Pixels> {
        let (size, frame) = (frame.size, &Plane { size: frame.size, values: frame.values.clone() });
        let (kept, scenery_kept) =
            ((-seconds / (SECONDS * length)).exp(), (-seconds / SCENERY_SECONDS).exp());
        let from_below = Vec2::Y * RISE * seconds * size.y as f32;
        let risen =
            |plane: &Plane| Plane::from_fn(size, |place| kept * plane.between(place.as_vec2() + from_below));
        let (ghost, cover) = (risen(&self.ghost), risen(&self.cover));
        let moving = Plane::from_fn(size, |place| {
            Vec4::splat(smoothstep(MOVING, frame.at(place).distance(self.scenery.at(place))))
        })
        .blurred(1);
        self.ghost =
            Plane::from_fn(size, |place| ghost.at(place).lerp(glowing(frame.at(place)), moving.at(place).x));
        self.cover = Plane::from_fn(size, |place| cover.at(place).lerp(Vec4::ONE, moving.at(place).x));
        self.hidden = Plane::from_fn(size, |place| {
            if moving.at(place).x > 0.5 { self.hidden.at(place) + seconds } else { Vec4::ZERO }
        });
        self.scenery = Plane::from_fn(size, |place| {
            let is_passing = moving.at(place).x > 0.5 && self.hidden.at(place).x < STANDING_SECONDS;
            frame.at(place).lerp(self.scenery.at(place), if is_passing { 1.0 } else { scenery_kept })
        });
        let shown = Plane::from_fn(size, |place| {
            let opacity = OPACITY * length.sqrt() * (1.0 - moving.at(place).x);
            frame.at(place) + opacity * (ghost.at(place) - cover.at(place) * frame.at(place))
        });
        self.cover.values.iter().any(|cover| cover.x > FAINT).then_some(Pixels { size, values: shown.values })
    }
}
