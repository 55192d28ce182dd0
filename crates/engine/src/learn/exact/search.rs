//! The search, a step at a time. Each step keeps some of the maps so far, seeks maps for what those leave bare,
//! chooses among all that are known, and polishes and judges the choice.

use bevy_math::{Affine2, Vec2};
use rayon::prelude::*;

use super::collage::{Collage, Polished, Stage};
use super::maps::contracts;
use super::pool::{Candidate, Cover, Pool, Prices};
use super::proposals::{Bare, quotients};
use super::subject::Subject;
use super::system::System;
use crate::plan::random::{Stream, derive};

/// The most maps, unless their number is given: of an exact system, and of a likeness.
pub const MOST_MAPS: usize = 24;
const MOST_LIKENESS_MAPS: usize = 8;
/// The regions that a step tries.
const REGIONS: u64 = 256;
/// The most new maps that a step divides by others.
const DIVIDENDS: usize = 12;
/// The prices of a map in the steps' turn, as shares of the shape. The lowest admits a fern's stem, and the
/// highest keeps patches from hiding what is still to be found.
const MAP_PRICES: [f32; 3] = [0.0015, 0.015, 0.005];
/// The prices of a miss in the steps' turn. The lower is for a picture of dots, whose gaps even true copies fall in.
const MISS_PRICES: [f32; 4] = [10.0, 10.0, 10.0, 2.5];
/// The same for a likeness.
const LENIENT: f32 = 1.0;
/// A choice that covers this share of the shape is worth a polish.
const NEARLY_ALL: f32 = 0.85;
/// A system with one more map must have an error that is lower by this factor.
const MAP_HANDICAP: f32 = 1.1;
/// An error as small as this is the noise of pixels, and no reason for another map.
const ERROR_FLOOR: f32 = 0.003;
/// The search ends once an exact system has stood for so many steps, in which one of fewer maps may turn up.
const PATIENCE: u32 = 5;
/// The true maps of a clean picture have less mismatch than this. With more, a buried map may still be wrong,
/// and the search waits longer.
const FLAWLESS: f32 = 0.0005;
const LONG_PATIENCE: u32 = 40;
/// A likeness with less mismatch than this may become exact by a fine polish.
const PROMISING: f32 = 0.15;

/// The polish of maps that may be many pixels off, and of those that are within one or two.
const COARSE: [Stage; 2] =
    [Stage { level: 3, steps: 8, frees_mass: false }, Stage { level: 2, steps: 8, frees_mass: false }];
const FINE: [Stage; 2] =
    [Stage { level: 1, steps: 5, frees_mass: true }, Stage { level: 0, steps: 5, frees_mass: true }];

pub struct Search {
    pub subject: Subject,
    collage: Collage,
    pool: Pool,
    /// The number of maps, if it is given.
    count: Option<usize>,
    seed: u64,
    steps: u32,
    /// The last strict choice.
    chosen: Vec<Candidate>,
    /// The choices that have been polished.
    tried: Vec<Vec<Affine2>>,
    pub best: System,
    /// The step that last found a clearly better system.
    improved: u32,
}

impl Search {
    pub fn new(subject: Subject, count: Option<usize>, seed: u64) -> Self {
        let collage = Collage::new(&subject);
        Self {
            best: System::judge(&subject, collage.polish(&halves(&subject), &[])),
            collage,
            subject,
            pool: Pool::default(),
            count,
            seed,
            steps: 0,
            chosen: Vec::new(),
            tried: Vec::new(),
            improved: 0,
        }
    }

    /// Whether more steps are unlikely to gain anything.
    pub fn is_done(&self) -> bool {
        let patience = if self.best.mismatch < FLAWLESS { PATIENCE } else { LONG_PATIENCE };
        self.best.is_exact && self.steps > self.improved + patience
    }

    /// Those of the best system. If more were asked for, the rest are copies of copies, which change no point of it.
    pub fn maps(&self) -> Vec<Affine2> {
        let (mut maps, own) = (self.best.maps.clone(), self.best.maps.len());
        for extra in 0..self.count.unwrap_or(0).saturating_sub(own) {
            maps.push(maps[extra / own] * maps[extra % own]);
        }
        maps
    }

    /// Takes a system that is already known as the one to beat.
    pub fn start_from(&mut self, maps: &[Affine2]) {
        if maps.len() <= self.count.unwrap_or(MOST_MAPS) && maps.iter().all(contracts) {
            self.consider(self.collage.polish(maps, &[]), self.prices());
            self.polish_from_afar(maps, self.prices());
        }
    }

    /// Those of this step, for an exact system.
    fn prices(&self) -> Prices {
        let in_turn = |prices: &[f32]| prices[self.steps as usize % prices.len()];
        Prices { map: in_turn(&MAP_PRICES) * self.subject.samples.len() as f32, miss: in_turn(&MISS_PRICES) }
    }

    pub fn step(&mut self) {
        let seed = derive(self.seed, self.steps.into());
        let mut stream = Stream::new(seed);
        let (samples, strict) = (self.subject.samples.len() as f32, self.prices());
        let mends_best = self.steps % 2 == 1;
        let kept = if mends_best { self.most_of_best(&mut stream) } else { self.trusted(&mut stream) };
        let found = self.explore(&kept, seed);
        self.learn_from(&found, &Cover::union(&kept), strict);

        self.chosen = self.pool.choose(strict, self.count.unwrap_or(MOST_MAPS));
        self.pool.trim(&self.chosen, strict);
        let maps: Vec<Affine2> = self.chosen.iter().map(|one| one.map).collect();
        if Cover::union(&self.chosen).count() > NEARLY_ALL * samples && !self.has_tried(&maps) {
            self.consider(self.collage.polish(&maps, &FINE), strict);
            self.tried.push(maps);
        }
        if mends_best || self.steps == 0 {
            self.complete(kept, found, strict, &mut stream);
        }
        self.steps += 1;
    }

    /// A random part of the last choice, mostly its convincing maps.
    fn trusted(&self, stream: &mut Stream) -> Vec<Candidate> {
        /// The chances of being kept. Even a convincing map may be only a copy of a copy, and hide its parent.
        const CONVINCING: f32 = 0.85;
        const DOUBTFUL: f32 = 0.3;
        let chance = |one: &Candidate| if one.is_convincing() { CONVINCING } else { DOUBTFUL };
        self.chosen.iter().filter(|one| stream.between(0.0, 1.0) < chance(one)).cloned().collect()
    }

    /// The best system without a few of its maps, mostly those that do not convince.
    fn most_of_best(&self, stream: &mut Stream) -> Vec<Candidate> {
        let mut kept: Vec<Candidate> =
            self.best.maps.iter().map(|&map| Candidate::new(&self.subject, map)).collect();
        for _ in 0..stream.below(4).min(kept.len()) {
            let [one, other] = [(); 2].map(|()| stream.below(kept.len()));
            kept.swap_remove(if kept[one].is_convincing() { other } else { one });
        }
        kept
    }

    /// Maps onto regions of what `kept` leaves bare.
    fn explore(&self, kept: &[Candidate], seed: u64) -> Vec<Candidate> {
        let (subject, bare) = (&self.subject, Bare::new(Cover::union(kept).bare(&self.subject)));
        let propose = |region: u64| bare.propose(subject, &mut Stream::new(derive(seed, region)));
        let maps = (0..REGIONS).into_par_iter().filter_map(propose);
        maps.filter(contracts).map(|map| Candidate::new(subject, map)).collect()
    }

    /// Puts the maps that pay into the pool, and the quotients of the best with those that are known.
    fn learn_from(&mut self, found: &[Candidate], covered: &Cover, prices: Prices) {
        let subject = &self.subject;
        let pays = |one: &Candidate| one.gain(&Cover::default(), prices) > 0.0;
        let mut found: Vec<&Candidate> = found.iter().filter(|one| pays(one)).collect();
        found.sort_by_cached_key(|one| (!one.is_convincing(), -one.gain(covered, prices) as i32));
        found.retain(|&one| self.pool.admit(subject, one.clone(), prices));
        found.truncate(DIVIDENDS);
        let known = || self.chosen.iter().chain(found.iter().copied()).filter(|one| one.is_convincing());
        let mut maps: Vec<Affine2> = Vec::new();
        for (new, old) in found.iter().flat_map(|new| known().map(move |old| (new.map, old.map))) {
            maps.extend(quotients(subject, new, old).chain(quotients(subject, old, new)));
        }
        for one in maps.into_iter().filter(contracts).map(|map| Candidate::new(subject, map)).filter(pays) {
            self.pool.admit(subject, one, prices);
        }
    }

    /// Fills up `kept` with maps that fit only roughly, and lets the collage move them all. This makes a likeness,
    /// and can also bring home a map that lies too deep under others to be found alone.
    fn complete(
        &mut self,
        mut kept: Vec<Candidate>,
        found: Vec<Candidate>,
        strict: Prices,
        stream: &mut Stream,
    ) {
        let lenient = Prices { miss: LENIENT, ..strict };
        let found = Pool { candidates: found };
        let near_best = self.best.maps.len() + stream.below(4) - 1;
        let count =
            self.count.unwrap_or(near_best.clamp(2, MOST_LIKENESS_MAPS.max(kept.len() + 1).min(MOST_MAPS)));
        while kept.len() < count
            && let Some(next) = found.best_for(&Cover::union(&kept), lenient)
        {
            kept.push(next.clone());
        }
        let maps: Vec<Affine2> = kept.iter().map(|one| one.map).collect();
        self.polish_from_afar(&maps, strict);
    }

    fn polish_from_afar(&mut self, maps: &[Affine2], prices: Prices) {
        let rough = self.collage.polish(maps, &COARSE);
        let maps = rough.maps.clone();
        if self.consider(rough, prices).is_some_and(|mismatch| mismatch < PROMISING) {
            self.consider(self.collage.polish(&maps, &FINE), prices);
        }
    }

    fn has_tried(&self, maps: &[Affine2]) -> bool {
        self.tried.iter().any(|old| old.len() == maps.len() && maps.iter().all(|map| old.contains(map)))
    }

    /// Keeps a system if it is the best so far, and its maps if they fit. Returns its mismatch.
    fn consider(&mut self, polished: Polished, prices: Prices) -> Option<f32> {
        /// A gain of less than this factor does not prolong the search.
        const CLEAR_GAIN: f32 = 0.9;
        polished.maps.get(1)?;
        for one in polished
            .maps
            .iter()
            .map(|&map| Candidate::new(&self.subject, map))
            .filter(Candidate::is_convincing)
        {
            self.pool.admit(&self.subject, one, prices);
        }
        let system = System::judge(&self.subject, polished);
        let cost = |system: &System| {
            let maps = self.count.filter(|_| !system.is_exact).unwrap_or(system.maps.len());
            (system.error + ERROR_FLOOR) * MAP_HANDICAP.powi(maps as i32)
        };
        let ratio = match (self.best.is_exact, system.is_exact) {
            (false, true) => 0.0,
            (true, false) => f32::INFINITY,
            _ => cost(&system) / cost(&self.best),
        };
        let mismatch = system.mismatch;
        if ratio < CLEAR_GAIN {
            self.improved = self.steps;
        }
        if ratio < 1.0 {
            self.best = system;
        }
        Some(mismatch)
    }
}

/// The system to beat: two maps that fill a box with the shape's moments.
fn halves(subject: &Subject) -> [Affine2; 2] {
    // The square of unit variance reaches to ±√3. It is turned by a quarter, and squeezed into one half.
    let half = |side: f32| {
        let map = Affine2::from_cols(Vec2::Y, -0.5 * Vec2::X, 0.5 * 3.0_f32.sqrt() * side * Vec2::X);
        subject.ellipse * map * subject.ellipse.inverse()
    };
    [-1.0, 1.0].map(half)
}
