//! The search for a leg's route, a few milliseconds at a time. It is a hill climb with fixed random numbers, so every
//! run finds the same route.

use std::f32::consts::TAU;
use std::sync::Arc;

use super::correction::Correction;
use super::measures::Measures;
use super::pairing::Pairing;
use super::sketch::{Body, Sketch, Sketcher};
use super::{Path, share_at};
use crate::error::Result;
use crate::morph::blend;
use crate::morph::cross_fade::CrossFade;
use crate::morph::mix::Mix;
use crate::morph::route::{Leg, Route};
use crate::morph::tracks::{self, Key};
use crate::plan::random::Stream;
use crate::variation::Variations;

/// The places at which a pairing is judged cut the leg into so many spans. The chosen one is corrected at twice as many.
const SPANS: usize = 7;
/// The plain blend is kept if the faults are below this at each place. A climb ends there too.
const FLAWLESS: f32 = 0.15;
/// A path is no good if they are above this anywhere.
const SPOILT: f32 = 1.0;
/// A climb ends after so many trials. One that has found a fair path, with no faults above `FAIR`, ends after a third.
const MOST_TRIALS: usize = 240;
const FAIR: f32 = 0.45;
/// A search climbs again if its path is no good.
const MOST_CLIMBS: usize = 3;
/// The first trials pair the generators by likeness, and the next at random. All later ones change the best so far.
const LIKENESS_TRIALS: usize = 2;
const FRESH_TRIALS: usize = 16;
/// Beside the faults of the pictures.
const SHAKE_COST: f32 = 0.15;

/// What is known of one place of a path.
#[derive(Clone, Copy, Default)]
struct Verdict {
    correction: Correction,
    faults: f32,
}

struct Trial {
    pairing: Pairing,
    keys: [Key; 2],
    /// At the ends of each span.
    verdicts: [Verdict; SPANS + 1],
    cost: f32,
}

/// Sketches and judges the blends of a leg.
struct Judge {
    leg: Arc<Leg>,
    sketcher: Sketcher,
    ends: [Measures; 2],
    bodies: [Body; 2],
}

impl Judge {
    /// Nothing, if the blend is not valid.
    fn sketch(&mut self, keys: &[Key; 2], place: f32) -> Option<Sketch> {
        let share = share_at(place);
        let angle = TAU * self.leg.turns as f32 * if self.leg.is_even { share } else { place };
        let mix = Mix::of_two(keys.each_ref(), share)?;
        self.sketcher.sketch(blend::flames_alone(&mix, angle)).ok()
    }

    fn faults(&self, sketch: Option<&Sketch>, correction: &Correction, place: f32) -> f32 {
        let faults =
            |sketch: &Sketch| Measures::new(&sketch.paint(correction)).faults(&self.ends, share_at(place));
        sketch.map_or(f32::INFINITY, faults)
    }

    fn correction(&self, sketch: Option<&Sketch>, place: f32) -> Correction {
        let share = share_at(place);
        let (aim, body) = (Measures::between(&self.ends, share), Body::between(self.bodies, share));
        sketch.map(|sketch| Correction::find(sketch, &aim, body)).unwrap_or_default()
    }

    /// Nothing, unless it is better than the `best`. Most are not, which the best's worst place soon shows.
    fn trial(&mut self, pairing: Pairing, plain: &[Key; 2], best: Option<&Trial>) -> Option<Trial> {
        let (keys, mut cost) = (pairing.line_up(plain)?, pairing.cost());
        let mut verdicts = best.map(|best| best.verdicts).unwrap_or_default();
        let mut order: Vec<usize> = (1..SPANS).collect();
        order.sort_by(|&a, &b| verdicts[b].faults.total_cmp(&verdicts[a].faults));
        let mut gained = best.map_or(f32::INFINITY, |best| best.pairing.cost() - cost);
        for index in order {
            let place = index as f32 / SPANS as f32;
            let sketch = self.sketch(&keys, place);
            let correction = self.correction(sketch.as_ref(), place);
            let faults = self.faults(sketch.as_ref(), &correction, place).min(1e3);
            // One bad moment spoils a morph, so it counts for more than several poor ones.
            let weighed = |faults: f32| faults * (1.0 + faults);
            gained += weighed(verdicts[index].faults) - weighed(faults);
            if gained <= 0.0 {
                return None;
            }
            (verdicts[index], cost) = (Verdict { correction, faults }, cost + weighed(faults));
        }
        cost += SHAKE_COST * Correction::shake(&verdicts.map(|verdict| verdict.correction));
        best.is_none_or(|best| cost < best.cost).then_some(Trial { pairing, keys, verdicts, cost })
    }

    /// The path of some keys, and its worst faults.
    fn path(&mut self, keys: [Key; 2]) -> (Path, f32) {
        let places = (1..2 * SPANS).map(|index| index as f32 / (2 * SPANS) as f32);
        let sketches: Vec<_> = places.map(|place| (self.sketch(&keys, place), place)).collect();
        let mut corrections = vec![Correction::default()];
        corrections.extend(sketches.iter().map(|(sketch, place)| self.correction(sketch.as_ref(), *place)));
        corrections.push(Correction::default());
        Correction::smooth(&mut corrections);
        let corrected = sketches.iter().zip(&corrections[1..]);
        let faults =
            corrected.map(|((sketch, place), correction)| self.faults(sketch.as_ref(), correction, *place));
        let worst = faults.fold(0.0, f32::max);
        (Path { keys, corrections }, worst)
    }
}

fn lined_up(leg: &Leg, follows_flam3: bool, variations: &Variations) -> Result<[Key; 2]> {
    let keys = tracks::line_up(leg.ends.to_vec(), follows_flam3, variations)?;
    Ok([0, 1].map(|end| keys[end].clone()))
}

pub(in crate::morph) struct Search {
    judge: Judge,
    /// The keyframes with their generators paired by likeness.
    plain: [Key; 2],
    best: Option<Trial>,
    /// Of this climb.
    trials: usize,
    climbs: usize,
    /// The best path of the earlier climbs, and its faults.
    spoilt: Option<(Path, f32)>,
    dice: Stream,
}

impl Search {
    pub fn new(leg: Arc<Leg>, variations: &Variations) -> Result<Self> {
        let mut sketcher = Sketcher::new(variations.clone());
        sketcher.suit(&leg.ends)?;
        let sketches = [sketcher.sketch(leg.ends[0].clone())?, sketcher.sketch(leg.ends[1].clone())?];
        let ends = sketches.each_ref().map(|sketch| Measures::new(&sketch.paint(&Correction::default())));
        Ok(Self {
            plain: lined_up(&leg, false, variations)?,
            judge: Judge { leg, sketcher, ends, bodies: sketches.each_ref().map(Sketch::body) },
            best: None,
            trials: 0,
            climbs: 0,
            spoilt: None,
            dice: Stream::new(0),
        })
    }

    /// The most calls of [`step`](Self::step) before it gives the route.
    pub const MOST_STEPS: usize = MOST_CLIMBS * (MOST_TRIALS + 1);

    /// Makes one trial, or gives the route if there is no more to try.
    pub fn step(&mut self) -> Result<Option<Route>> {
        if self.trials == 0 && self.is_plain_good()? {
            return Ok(Some(Route::Plain));
        }
        let worst = |best: &Trial| best.verdicts.iter().map(|verdict| verdict.faults).fold(0.0, f32::max);
        let most = MOST_TRIALS / self.judge.sketcher.effort.isqrt();
        let trials = match self.best.as_ref().map(worst) {
            Some(faults) if faults < FLAWLESS => 0,
            Some(faults) if faults < FAIR => most / 3,
            _ => most,
        };
        if self.trials >= trials {
            return self.end_climb();
        }
        let nearest = Pairing::of(&self.plain);
        let pairing = match (&self.best, self.trials) {
            (_, 0) => nearest.with_splits(&self.plain),
            (_, 1) => nearest,
            (Some(best), trials) if trials >= FRESH_TRIALS => best.pairing.clone().changed(&mut self.dice),
            (_, trials) if trials.is_multiple_of(2) => {
                nearest.with_splits(&self.plain).shuffled(&mut self.dice)
            }
            _ => nearest.shuffled(&mut self.dice),
        };
        self.trials += 1;
        if self.best.as_ref().is_none_or(|best| best.pairing != pairing)
            && let Some(better) = self.judge.trial(pairing, &self.plain, self.best.as_ref())
        {
            self.best = Some(better);
        }
        Ok(None)
    }

    /// Takes all steps.
    pub fn finish(mut self) -> Result<Route> {
        loop {
            if let Some(route) = self.step()? {
                return Ok(route);
            }
        }
    }

    /// Beside a blank keyframe there is nothing to hold.
    fn is_plain_good(&mut self) -> Result<bool> {
        let Judge { leg, sketcher, .. } = &self.judge;
        let keys = lined_up(leg, leg.follows_flam3, &sketcher.variations)?;
        Ok(self.judge.ends.iter().any(Measures::is_blank)
            || (1..SPANS).map(|index| index as f32 / SPANS as f32).all(|place| {
                let sketch = self.judge.sketch(&keys, place);
                self.judge.faults(sketch.as_ref(), &Correction::default(), place) < FLAWLESS
            }))
    }

    /// Ends a climb. Gives the route, unless another climb is to follow.
    fn end_climb(&mut self) -> Result<Option<Route>> {
        self.climbs += 1;
        let found = self.best.take().map(|best| self.judge.path(best.keys));
        let both = self.spoilt.take().into_iter().chain(found);
        let Some((path, faults)) = both.min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(Some(Route::Plain));
        };
        if faults > SPOILT && self.climbs < MOST_CLIMBS {
            // The pairings by likeness would lead to the same path again.
            (self.spoilt, self.trials) = (Some((path, faults)), LIKENESS_TRIALS);
            return Ok(None);
        }
        let Judge { leg, sketcher, .. } = &self.judge;
        Ok(Some(match leg.may_fade && faults > SPOILT {
            true => Route::CrossFaded(CrossFade::new(leg, None, &sketcher.variations)?.into()),
            false => Route::Steered(path.into()),
        }))
    }
}
