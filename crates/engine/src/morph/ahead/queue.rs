//! Looking ahead while a morph plays.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Search;
use crate::error::Result;
use crate::jobs::{CpuExecutor, Worker};
use crate::morph::route::{Leg, Route};
use crate::morph::{Morph, Transition};
use crate::variation::Variations;

/// The routes that are kept for legs that may come again.
const MOST_KEPT: usize = 64;
/// Up to this share of a leg's time, all routes look so alike that one can take over from another.
const EARLY: f32 = 0.2;

/// One step of a search. Each is a job, so that pictures get their turns between them, also without threads.
type Step = Arc<(Arc<Leg>, Variations)>;

enum State {
    Searching(Box<Search>),
    Ended,
}

fn work(state: &mut Option<State>, step: &Step) -> Result<Option<Route>> {
    let mut search = match state.replace(State::Ended) {
        None => Box::new(Search::new(step.0.clone(), &step.1)?),
        Some(State::Searching(search)) => search,
        Some(State::Ended) => return Ok(None),
    };
    let route = search.step()?;
    if route.is_none() {
        *state = Some(State::Searching(search));
    }
    Ok(route)
}

struct Running {
    leg: Arc<Leg>,
    worker: Box<dyn Worker<Step, Option<Route>>>,
}

/// Finds the routes of a morph's legs on a back end's threads, once for each pair of keyframes.
#[doc(hidden)]
#[derive(Default)]
pub struct LookAhead {
    /// The newest is last.
    known: VecDeque<(Arc<Leg>, Route)>,
    /// The legs of the morph that lack their routes, each after its index.
    waiting: Vec<(usize, Arc<Leg>)>,
    running: Option<Running>,
}

impl LookAhead {
    /// Like [`Morph::with_transition`], but the legs that must be searched stay plain for now. With no transition, all do.
    pub fn start(&mut self, morph: &mut Morph, transition: Option<&Transition>) -> Result<()> {
        self.waiting = transition.map_or(Ok(Vec::new()), |transition| morph.begin_transition(transition))?;
        self.running.take_if(|running| self.waiting.iter().all(|(_, leg)| *leg != running.leg));
        self.hand_over(morph, None);
        Ok(())
    }

    /// Goes on, and returns whether the morph has changed. If that is `moving` through a position, the leg there does not
    /// jump to another route.
    pub fn poll(&mut self, morph: &mut Morph, moving: Option<f32>, cpu: &CpuExecutor) -> bool {
        while let Some(running) = &mut self.running
            && let Some(outcome) = running.worker.poll()
        {
            // What cannot be sketched cannot be drawn either, and the drawing says why.
            if let Some(route) = outcome.unwrap_or(Some(Route::Plain)) {
                self.known.drain(..(self.known.len() + 1).saturating_sub(MOST_KEPT));
                self.known.push_back((running.leg.clone(), route));
                self.running = None;
            }
        }
        let now = moving.and_then(|position| morph.leg_at(position));
        let has_changed = self.hand_over(morph, now.filter(|&(_, time)| time > EARLY).map(|(leg, _)| leg));
        if self.running.is_none()
            && let Some((_, leg)) = self.waiting.iter().find(|(_, leg)| self.route(leg).is_none())
        {
            let (mut worker, step) = (cpu.worker(work), Arc::new((leg.clone(), morph.variations().clone())));
            (0..Search::MOST_STEPS).for_each(|_| worker.submit(step.clone()));
            self.running = Some(Running { leg: leg.clone(), worker });
        }
        has_changed
    }

    fn route(&self, leg: &Arc<Leg>) -> Option<&Route> {
        self.known.iter().find(|(known, _)| known == leg).map(|(_, route)| route)
    }

    /// Gives the legs but the `busy` one the routes that are known. Returns whether there were any.
    fn hand_over(&mut self, morph: &mut Morph, busy: Option<usize>) -> bool {
        let waiting = std::mem::take(&mut self.waiting);
        let count = waiting.len();
        for (index, leg) in waiting {
            match self.route(&leg).filter(|_| busy != Some(index)) {
                Some(route) => morph.set_route(index, route.clone()),
                None => self.waiting.push((index, leg)),
            }
        }
        self.waiting.len() < count
    }
}
