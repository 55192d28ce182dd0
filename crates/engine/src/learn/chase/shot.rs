//! What is remembered of the frames since the last cut, and from it the activity that each new one causes.

use bevy_color::Srgba;
use bevy_math::{FloatExt, UVec2, Vec4};

use super::{Activity, Flow};
use crate::learn::plane::Plane;
use crate::learn::target::History;
use crate::learn::{Pixels, Snapshot, Target, start};
use crate::math::{median, smoothstep};

/// It is a cut if the flow leaves this share of the two frames' variances unexplained, and that much more. Between
/// unrelated pictures it leaves about half, and within a shot a hundredth.
const CUT_SHARE: f32 = 0.15;
const CUT_MARGIN: f32 = 2e-3;
/// It is one too once the variance is this many times the least that it has been, and that much more. The flames of a dark
/// or a blank picture are no start for a full one, however slowly that fades in.
const BRIGHTENING: f32 = 6.0;
const BRIGHTENING_MARGIN: f32 = 1e-3;

/// A change of colour starts to count at this many times the noise, within these bounds; and counts fully at that many
/// times as much.
const NOISE_FACTOR: f32 = 1.5;
const LEAST_CHANGES: [f32; 2] = [0.02, 0.2];
const FULL_CHANGE: f32 = 3.0;
/// The speeds at which a movement starts to count and fully does, in pixels a frame.
const SPEEDS: [f32; 2] = [0.05, 0.3];
/// The same for a rise in the flames' error.
const HARMS: [f32; 2] = [0.03, 0.08];
/// Activity falls to 1/e in so many steps, and ends at that level.
const ACTIVE_STEPS: f32 = 16.0;
const LEAST_ACTIVITY: f32 = 0.04;
/// The share of a new error that is accepted in each active frame, if it is higher than the old, and if it is lower.
/// What cannot be mended must be accepted in the end, or it would shimmer for ever.
const ACCEPTING_WORSE: f32 = 0.08;
const ACCEPTING_BETTER: f32 = 0.3;
/// The error that is accepted at first where a pan brings in something new.
const ENTERING_ERROR: f32 = 0.03;
/// The share of [`History::motion`] that is left after a frame.
const MOTION_KEPT: f32 = 0.98;

/// What the flames have done since the last frame.
#[derive(Clone, Copy, Default)]
pub struct Work<'a> {
    pub steps: u32,
    /// Their latest picture, unless they are in their opening.
    pub last_step: Option<&'a Snapshot>,
}

/// All of its planes have the size of its frames, and move with their flow. Those of one number have it in each channel.
pub struct Shot {
    previous: Plane,
    /// Each place as it was when the flames last learned it, so that slow changes add up until they count.
    learned: Plane,
    /// Their [`error`] then. It rises at a place that rests if a part that reaches there has changed or gone.
    accepted: Option<Plane>,
    activity: Plane,
    motion: Plane,
    ground: Option<Vec4>,
    least_variance: f32,
}

fn variance(plane: &Plane) -> f32 {
    let mean = plane.mean();
    plane.values.iter().map(|value| value.distance_squared(mean)).sum::<f32>() / plane.values.len() as f32
}

/// How far the flames' picture is from its goal at each place, without their texture.
fn error(Snapshot { picture, goal }: &Snapshot, size: UVec2) -> Plane {
    let values = goal.pixels.iter().zip(picture).map(|(wanted, ours)| wanted - ours).collect();
    let missing = Plane { size, values: Pixels { size: goal.size, values }.resized(size).values }.blurred(2);
    Plane::from_fn(size, |place| Vec4::splat(missing.at(place).length()))
}

impl Shot {
    /// Starts with a `frame`, which is the target at a small size, and with this `activity` everywhere.
    pub fn new(frame: Plane, target: &Target, activity: f32) -> Self {
        Self {
            learned: frame.clone(),
            accepted: None,
            activity: Plane::filled(frame.size, Vec4::splat(activity)),
            motion: Plane::filled(frame.size, Vec4::ZERO),
            ground: start::border_color(&target.goal(start::RESOLUTION, Srgba::NONE)),
            least_variance: variance(&frame),
            previous: frame,
        }
    }

    pub fn size(&self) -> UVec2 {
        self.previous.size
    }

    pub fn activity(&self) -> Activity {
        Activity(self.activity.clone())
    }

    pub fn history(&self) -> History {
        History { motion: self.motion.clone(), ground: self.ground }
    }

    /// Goes on to the next frame. At a cut it gives no flow, and the shot is of no more use.
    pub fn follow(&mut self, frame: &Plane, work: Work) -> Option<Flow> {
        let own_variance = variance(frame);
        let has_brightened = own_variance > BRIGHTENING * self.least_variance + BRIGHTENING_MARGIN;
        if frame.size != self.size() || has_brightened || !self.follow_ground(frame) {
            return None;
        }
        let flow = Flow::between(&self.previous, frame);
        if flow.error(&self.previous, frame)
            > CUT_SHARE * (own_variance + variance(&self.previous)) + CUT_MARGIN
        {
            return None;
        }
        self.stir(frame, &flow, work);
        (self.previous, self.least_variance) = (frame.clone(), self.least_variance.min(own_variance));
        Some(flow)
    }

    /// Follows the colour of a plain ground, which a subject may mostly hide. Returns whether it is still there.
    fn follow_ground(&mut self, frame: &Plane) -> bool {
        const NEAR: f32 = 0.1;
        const LEAST_CHANGE: f32 = 0.01;
        const LEAST_SHARE: f32 = 0.25;
        let Some(ground) = &mut self.ground else { return true };
        let border = frame.border();
        let near: Vec<Vec4> = border.iter().copied().filter(|color| color.distance(*ground) < NEAR).collect();
        let middle =
            |channel: usize| median(&mut near.iter().map(|color| color[channel]).collect::<Vec<_>>());
        let now = Vec4::from_array([0, 1, 2, 3].map(middle));
        if now.distance(*ground) > LEAST_CHANGE {
            *ground = now;
        }
        near.len() as f32 >= LEAST_SHARE * border.len() as f32
    }

    /// The least change of colour that is not a sensor's noise.
    fn least_change(&self, frame: &Plane, flow: &Flow) -> f32 {
        let expected = flow.carried(&self.previous).values;
        let mut noise: Vec<f32> =
            frame.values.iter().zip(expected).map(|(seen, old)| seen.distance(old)).collect();
        (NOISE_FACTOR * median(&mut noise)).clamp(LEAST_CHANGES[0], LEAST_CHANGES[1])
    }

    /// Lets the activity die down, and raises it where the frame has changed or moved, or the flames have got worse.
    fn stir(&mut self, frame: &Plane, flow: &Flow, Work { steps, last_step }: Work) {
        let (size, least_change) = (frame.size, self.least_change(frame, flow));
        let [learned, activity, motion] =
            [&self.learned, &self.activity, &self.motion].map(|old| flow.carried(old));
        let change = Plane::from_fn(size, |place| frame.at(place) - learned.at(place)).blurred(1);
        let now = last_step.map(|step| flow.carried(&error(step, size)));
        let accepted = self.accepted.as_ref().map(|old| flow.carried(old)).or_else(|| now.clone());
        let errors = now.as_ref().zip(accepted.as_ref());
        // The new activity, and beside it the new motion.
        let stirred = Plane::from_fn(size, |place| {
            let changed = smoothstep([least_change, FULL_CHANGE * least_change], change.at(place).length());
            let harmed = errors
                .map_or(0.0, |(now, accepted)| smoothstep(HARMS, now.at(place).x - accepted.at(place).x));
            let moved = smoothstep(SPEEDS, flow.own_speed(place));
            Vec4::new(changed.max(harmed).max(moved).max(flow.brings_in(place).into()), moved, 0.0, 0.0)
        })
        .blurred(1);
        let kept = (-(steps as f32) / ACTIVE_STEPS).exp();
        let lasting = |level: f32| Vec4::splat(if level > LEAST_ACTIVITY { level } else { 0.0 });
        self.activity =
            Plane::from_fn(size, |place| lasting((kept * activity.at(place).x).max(stirred.at(place).x)));
        self.motion = Plane::from_fn(size, |place| {
            lasting((MOTION_KEPT * motion.at(place).x).max(stirred.at(place).y))
        });
        self.learned =
            Plane::from_fn(size, |place| learned.at(place).lerp(frame.at(place), self.activity.at(place).x));
        self.accepted = errors.map(|(now, accepted)| {
            Plane::from_fn(size, |place| {
                let (accepted, now) = (accepted.at(place).x, now.at(place).x);
                let share = if now < accepted { ACCEPTING_BETTER } else { ACCEPTING_WORSE }
                    * self.activity.at(place).x;
                Vec4::splat(if flow.brings_in(place) { ENTERING_ERROR } else { accepted.lerp(now, share) })
            })
        });
    }
}
