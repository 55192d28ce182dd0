//! Compares each frame with those before it: what has moved, what has changed, and whether there was a cut.

use std::sync::Arc;

use bevy_color::Srgba;
use bevy_math::{UVec2, Vec4};

use super::{Activity, Flow};
use crate::learn::plane::Plane;
use crate::learn::target::History;
use crate::learn::{Aspect, Pixels, Snapshot, Target, start};
use crate::math::{luma, median, smoothstep, t};
use crate::model::with_long_side;

/// The long side at which frames are compared with each other.
const RESOLUTION: u32 = 144;

/// A frame, and what it asks of the flames.
pub struct Observation {
    /// With its trails and its history.
    pub target: Target,
    /// From the frame before. There is none at a cut.
    pub flow: Option<Flow>,
    pub activity: Activity,
    /// Whether there would be more to learn if the same frame came again.
    pub is_settling: bool,
}

/// What the flames have done since the last frame.
#[derive(Default)]
pub struct Progress {
    pub steps: u32,
    /// The latest picture, unless they are in their opening.
    pub last_step: Option<Arc<Snapshot>>,
}

/// What is remembered since the last cut.
struct Shot {
    previous: Plane,
    /// Each place as it was when it last made the flames learn, so that slow changes add up until they count.
    learned: Plane,
    /// The flames' [`error`] at each place, when they last learned there. It rises if a part that reaches there has changed.
    accepted: Option<Plane>,
    /// The [`Activity`], and [`History::motion`].
    activity: Plane,
    motion: Plane,
    ground: Option<Vec4>,
    /// The least variance of any frame. The flames of a dark or a blank picture are no start for a full one.
    least_variance: f32,
}

#[derive(Default)]
pub struct Tracker {
    shot: Option<Shot>,
    /// The last frame with its trails.
    trailed: Option<Arc<Pixels>>,
}

fn variance(plane: &Plane) -> f32 {
    let mean = plane.mean();
    plane.values.iter().map(|value| value.distance_squared(mean)).sum::<f32>() / plane.values.len() as f32
}

/// How far the flames' picture is from its goal at each place, without their texture.
fn error(Snapshot { picture, goal }: &Snapshot, size: UVec2) -> Plane {
    let values = goal.pixels.iter().zip(picture).map(|(wanted, ours)| wanted - ours).collect();
    let missing = Plane { size, values: Pixels { size: goal.size, values }.resized(size).values }.blurred(t("HB", 2.0) as u32);
    Plane::from_fn(size, |place| Vec4::splat(missing.at(place).length()))
}

impl Shot {
    fn new(frame: Plane, target: &Target, activity: f32) -> Self {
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

    /// Follows the colour of a plain ground, which a subject may mostly hide. Returns whether it is still there.
    fn follow_ground(&mut self, frame: &Plane) -> bool {
        const NEAR: f32 = 0.1;
        const LEAST_SHARE: f32 = 0.25;
        let Some(ground) = &mut self.ground else { return true };
        let border = frame.border();
        let near: Vec<Vec4> = border.iter().copied().filter(|color| color.distance(*ground) < NEAR).collect();
        let middle = |channel: usize| median(&mut near.iter().map(|color| color[channel]).collect::<Vec<_>>());
        let now = Vec4::from_array([0, 1, 2, 3].map(middle));
        if now.distance(*ground) > 0.01 {
            *ground = now;
        }
        near.len() as f32 >= LEAST_SHARE * border.len() as f32
    }

    /// Goes on to the next frame, so many steps of learning later. At a cut it gives no flow, and is of no more use.
    fn follow(&mut self, frame: &Plane, Progress { steps, last_step }: Progress) -> Option<Flow> {
        let own_variance = variance(frame);
        if frame.size != self.previous.size
            || own_variance > t("RISE", 6.0) * self.least_variance + 1e-3
            || !self.follow_ground(frame)
        {
            return None;
        }
        let flow = Flow::between(&self.previous, frame);
        let error = flow.error(&self.previous, frame);
        if t("LOG", 0.0) > 0.0 { eprintln!("cut {:.3} err {error:.5} act {:.3}", error / (own_variance + variance(&self.previous)), self.activity.mean().x); }
        if error > t("CUT", 0.15) * (own_variance + variance(&self.previous)) + 2e-3 {
            return None;
        }
        self.least_variance = self.least_variance.min(own_variance);
        let mut jitter: Vec<f32> =
            frame.values.iter().zip(&flow.carried(&self.previous).values).map(|(a, b)| a.distance(*b)).collect();
        let least = (t("NOISE", 1.5) * median(&mut jitter)).clamp(t("CH0", 0.04), 0.2);
        let (range, speeds) = ([least, t("CH1", 3.0) * least], [t("SP0", 0.1), t("SP1", 0.5)]);
        let [learned, activity, motion] = [&self.learned, &self.activity, &self.motion].map(|plane| flow.carried(plane));
        let change = Plane::from_fn(frame.size, |place| frame.at(place) - learned.at(place)).blurred(1);
        let now = last_step.map(|step| flow.carried(&self::error(&step, frame.size)));
        let accepted = self.accepted.as_ref().map(|plane| flow.carried(plane)).or_else(|| now.clone());
        let errors = now.as_ref().zip(accepted.as_ref());
        let harms = [t("H0", 0.03), t("H1", 0.08)];
        let stirred = Plane::from_fn(frame.size, |place: UVec2| {
            let harm = errors.map_or(0.0, |(now, accepted)| smoothstep(harms, now.at(place).x - accepted.at(place).x));
            let moving = smoothstep(speeds, flow.own_speed(place));
            Vec4::new(smoothstep(range, change.at(place).length()).max(moving).max(harm), moving, 0.0, 0.0)
        })
        .blurred(t("SPREAD", 1.0) as u32);
        let (kept, rest) = ((-(steps as f32) / t("TAU", 24.0)).exp(), t("REST", 0.02));
        self.activity = Plane::from_fn(frame.size, |place| {
            let level = (kept * activity.at(place).x).max(stirred.at(place).x);
            Vec4::splat(if level > rest { level } else { 0.0 })
        });
        let fading = t("MFADE", 0.98);
        self.motion = Plane::from_fn(frame.size, |place| {
            Vec4::splat((fading * motion.at(place).x - 1e-4).max(stirred.at(place).y))
        });
        self.learned =
            Plane::from_fn(frame.size, |place| learned.at(place).lerp(frame.at(place), self.activity.at(place).x));
        let (forgive, most) = (t("FORGIVE", 0.1), t("AMAX", 1.0));
        self.accepted = errors.map(|(now, accepted)| {
            Plane::from_fn(frame.size, |place| {
                accepted.at(place).lerp(now.at(place), forgive * self.activity.at(place).x).min(Vec4::splat(most))
            })
        });
        self.previous = frame.clone();
        Some(flow)
    }
}

impl Tracker {
    /// Lets earlier frames linger in this one. `kept` is the share of them that is left. Returns whether any does.
    fn add_trails(&mut self, target: &mut Target, kept: f32) -> bool {
        /// A trail that is fainter than this everywhere has ended.
        const FAINT: f32 = 0.01;
        let mut lingers = false;
        if let Some(old) = self.trailed.as_ref().filter(|old| kept > 0.0 && old.size == target.pixels.size) {
            let blend = |(&old, &new): (&Vec4, &Vec4)| {
                // Light comes at once and leaves slowly, as on a long exposure.
                let brightening = smoothstep([0.0, 0.2], luma(new.truncate()) - luma(old.truncate()));
                let trailed = new.lerp(old, kept * (1.0 - t("ARRIVE", 0.6) * brightening));
                lingers |= trailed.distance(new) > FAINT;
                trailed
            };
            let values = old.values.iter().zip(&target.pixels.values).map(blend).collect();
            if lingers {
                target.pixels = Arc::new(Pixels { size: old.size, values });
            }
        }
        self.trailed = Some(target.pixels.clone());
        lingers
    }

    /// `steps` of learning have been taken since the last frame. The first frame is like a cut.
    pub fn observe(&mut self, mut target: Target, trail_kept: f32, learning: Progress) -> Observation {
        let lingers = self.add_trails(&mut target, trail_kept);
        let size = with_long_side(target.size, Aspect(target.size).resolution(RESOLUTION));
        let frame = Plane { size, values: target.pixels.resized(size).values };
        let followed = self.shot.take().and_then(|mut shot| Some((shot.follow(&frame, learning)?, shot)));
        let (flow, shot) = followed.unzip();
        let shot = self.shot.insert(shot.unwrap_or_else(|| Shot::new(frame, &target, t("ACT0", 0.2))));
        target.history = Some(Arc::new(History { motion: shot.motion.clone(), ground: shot.ground }));
        let activity = Activity(shot.activity.clone());
        Observation { target, flow, is_settling: lingers || !activity.is_at_rest(), activity }
    }
}
