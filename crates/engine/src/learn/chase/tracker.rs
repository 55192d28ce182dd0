//! Looks at each frame of a chase, on a background thread: what has moved, what has changed, and whether there was a cut.

use std::sync::Arc;

use super::shot::{Shot, Work};
use super::trails::Trails;
use super::{Activity, Flow};
use crate::error::Result;
use crate::learn::plane::Plane;
use crate::learn::task::Task;
use crate::learn::{Aspect, LearnSettings, Snapshot, Target};
use crate::model::with_long_side;
use crate::plan::Goal;

/// The long side at which frames are compared with each other.
const RESOLUTION: u32 = 144;
/// The frames after a cut in which another has to wait. Live, an opening takes six, and must not be started over and over.
const FRAMES_BETWEEN_CUTS: u32 = 7;

/// A frame, and what it asks of the flames.
pub struct Observation {
    /// With its trails and its history.
    pub target: Target,
    /// Its goal, unless the flames have to start afresh.
    pub goal: Option<Arc<Goal>>,
    pub is_cut: bool,
    /// From the frame before, if that was like it.
    pub flow: Option<Flow>,
    pub activity: Activity,
    /// Whether there would be more to learn if the same frame came again.
    pub is_settling: bool,
}

/// What goes from one frame to the next.
#[derive(Default)]
struct Memory {
    shot: Option<Shot>,
    trails: Option<Trails>,
    /// Whether the last frame was unlike the one before; and whether the flames have not started afresh since one that was.
    has_jumped: bool,
    is_cut_due: bool,
    /// The frames that a cut has yet to wait for.
    wait: u32,
}

impl Memory {
    /// Returns whether there are any.
    fn add_trails(&mut self, target: &mut Target, length: f32, seconds: f32) -> bool {
        let old = self.trails.take().filter(|trails| trails.fits(&target.pixels));
        self.trails = (length > 0.0).then(|| old.unwrap_or_else(|| Trails::new(&target.pixels)));
        let trailed = self.trails.as_mut().and_then(|trails| trails.add_to(&target.pixels, length, seconds));
        trailed.map(|pixels| target.pixels = Arc::new(pixels)).is_some()
    }

    fn observe(&mut self, mut target: Target, work: Work) -> Observation {
        let size = with_long_side(target.size, Aspect(target.size).resolution(RESOLUTION));
        let frame = Plane { size, values: target.pixels.resized(size).values };
        let has_same_size = self.shot.as_ref().is_some_and(|shot| shot.size() == size);
        let followed = self.shot.take().and_then(|mut shot| Some((shot.follow(&frame, work)?, shot)));
        // Under a strobe or a whirling camera, each frame is unlike the last. The flames start afresh at the first of
        // those and after the last, and between them they only learn as fast as they can.
        let is_jump = followed.is_none();
        let is_whirling = std::mem::replace(&mut self.has_jumped, is_jump && has_same_size) && is_jump;
        let is_cut = !has_same_size || ((is_jump || self.is_cut_due) && !is_whirling && self.wait == 0);
        self.is_cut_due = (is_jump || self.is_cut_due) && !is_cut;
        self.wait = if is_cut && has_same_size { FRAMES_BETWEEN_CUTS } else { self.wait.saturating_sub(1) };
        let (flow, shot) = followed.filter(|_| !is_cut).unzip();
        let shot = self.shot.insert(shot.unwrap_or_else(|| Shot::new(frame, &target, f32::from(!is_cut))));
        target.history = Some(Arc::new(shot.history()));
        let activity = shot.activity();
        Observation {
            target,
            goal: None,
            is_cut,
            flow,
            is_settling: self.is_cut_due || !activity.is_at_rest(),
            activity,
        }
    }
}

/// It looks at one frame at a time, and passes over any that come meanwhile but the latest.
pub struct Tracker {
    /// Unless the task has it.
    memory: Option<Memory>,
    task: Option<Task<(Memory, Observation)>>,
    ready: Option<Observation>,
    latest: Target,
    is_latest_new: bool,
    /// The time and the steps since it last started on a frame.
    pub seconds: f32,
    pub steps: u32,
    /// The flames' latest picture since their opening, and whether it is yet to be looked at.
    last_step: Option<Arc<Snapshot>>,
    is_last_step_new: bool,
}

impl Tracker {
    /// Looks at the first frame at once.
    pub fn new(first: &Target) -> (Self, Observation) {
        let mut memory = Memory::default();
        let observation = memory.observe(first.clone(), Work::default());
        let tracker = Self {
            memory: Some(memory),
            task: None,
            ready: None,
            latest: first.clone(),
            is_latest_new: false,
            seconds: 0.0,
            steps: 0,
            last_step: None,
            is_last_step_new: false,
        };
        (tracker, observation)
    }

    pub fn give(&mut self, frame: Target) {
        (self.latest, self.is_latest_new) = (frame, true);
    }

    /// Tells it how the flames look now. With nothing, it forgets how they looked.
    pub fn show(&mut self, last_step: Option<Arc<Snapshot>>) {
        (self.is_last_step_new, self.last_step) = (last_step.is_some(), last_step);
    }

    /// Whether all of its frames have been taken.
    pub fn is_idle(&self) -> bool {
        !self.is_latest_new && self.task.is_none() && self.ready.is_none()
    }

    pub fn has_new_picture(&self) -> bool {
        self.is_last_step_new
    }

    /// Has it look at the latest frame once more.
    pub fn repeat(&mut self) {
        self.is_latest_new = true;
    }

    /// Starts on the latest frame, if that is new and the last has been taken. `goal` then gives what makes its goal.
    pub fn advance<MakeGoal: FnOnce(&Target) -> Arc<Goal> + Send + 'static>(
        &mut self,
        learn: &LearnSettings,
        goal: impl FnOnce() -> MakeGoal,
    ) -> Result<()> {
        if self.task.is_none() && self.ready.is_none() && std::mem::take(&mut self.is_latest_new) {
            let (mut memory, mut target) = (self.memory.take().unwrap_or_default(), self.latest.clone());
            let (seconds, steps) = (std::mem::take(&mut self.seconds), std::mem::take(&mut self.steps));
            let (last_step, trails, make_goal) = (self.last_step.clone(), learn.trails, goal());
            self.is_last_step_new = false;
            self.task = Some(Task::start(move || {
                let has_trails = memory.add_trails(&mut target, trails, seconds);
                let mut observation = memory.observe(target, Work { steps, last_step: last_step.as_deref() });
                observation.is_settling |= has_trails;
                observation.goal = (!observation.is_cut).then(|| make_goal(&observation.target));
                Ok((memory, observation))
            }));
        }
        if let Some(outcome) = self.task.as_ref().and_then(Task::take) {
            self.task = None;
            let (memory, observation) = outcome?;
            (self.memory, self.ready) = (Some(memory), Some(observation));
        }
        Ok(())
    }

    /// The frame that it has looked at.
    pub fn take(&mut self) -> Option<Observation> {
        self.ready.take()
    }
}
