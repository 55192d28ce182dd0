//! Finds an L-system's angle, depth and heading, and its grammar among the presets.

use rayon::prelude::*;

use super::SearchContext;
use super::foreground::Foreground;
use super::matching::{Candidate, MAX_LINES, Matcher, Round, Template};
use super::nelder_mead::keep_best;
use crate::error::Result;
use crate::layers::Kind;
use crate::layers::figure::LSystem;
use crate::model::{Figure, limits};

/// In degrees: how far from its usual angle a preset is tried. Farther off, it is another figure.
const PRESET_RANGE: f32 = 25.0;
/// In degrees: the step between the angles that are tried. A deep system changes much within a few.
const ANGLE_STEP: f32 = 1.0;
/// In degrees: angles stop short of a half turn, at which every system folds into one line.
const ANGLE_LIMIT: f32 = 179.0;
/// The angles that go on, for each grammar and depth. The best by the hull is not always the right one.
const KEPT_ANGLES: usize = 4;
/// Bounds the rewriting of a grammar whose word grows much faster than its lines.
const MAX_SYMBOLS: u64 = 32 * MAX_LINES;
/// From many candidates on a coarse grid to few on a fine one.
const ROUNDS: [Round; 4] = [
    Round { keep: 300, resolution: 96, evaluations: 0, step: 0.0 },
    Round { keep: 20, resolution: 96, evaluations: 70, step: 1.0 },
    Round { keep: 6, resolution: 192, evaluations: 90, step: 0.6 },
    Round { keep: 2, resolution: 384, evaluations: 80, step: 0.25 },
];

/// The system at each depth that differs from the one before, and is small enough to search.
fn depths(system: &LSystem) -> Result<Vec<LSystem>> {
    let (grammar, mut last) = (system.grammar()?, [0; 2]);
    let growth = (0..=limits::NESTING as u32).zip(grammar.growth());
    let small = growth.take_while(|(_, [symbols, lines])| *lines <= MAX_LINES && *symbols <= MAX_SYMBOLS);
    let new = small.filter(|&(_, size)| std::mem::replace(&mut last, size) != size && size[1] > 0);
    let all: Vec<LSystem> = new.map(|(depth, _)| LSystem { depth, ..system.clone() }).collect();
    Ok(if all.is_empty() { vec![system.clone()] } else { all })
}

pub(super) fn search(given: &LSystem, foreground: &Foreground, context: SearchContext) -> Result<Figure> {
    let matcher = Matcher { foreground, context };
    let preset = |name| {
        LSystem::preset(name).map(|own| LSystem { placement: given.placement, depth: given.depth, ..own })
    };
    let grammars = if context.unknown.form {
        LSystem::presets().map(preset).collect::<Result<_>>()?
    } else {
        vec![given.clone()]
    };
    let mut systems = Vec::new();
    for system in grammars {
        systems.extend(if context.unknown.depth { depths(&system)? } else { vec![system] });
    }
    let is_drawn = |system: &LSystem| {
        let lines = system
            .grammar()
            .ok()
            .and_then(|grammar| grammar.growth().nth(system.depth as usize))
            .map_or(0, |size| size[1]);
        system.validate().is_ok() && lines > 0 && (lines <= MAX_LINES || !context.unknown.form)
    };
    let templates: Vec<(f32, Template)> = systems
        .into_iter()
        .filter(is_drawn)
        .map(|system| (system.angle, Template::new(Figure::LSystem(system))))
        .collect();
    let mut candidates: Vec<Candidate> = templates
        .par_iter()
        .flat_map(|(usual_angle, template)| best_angles(&matcher, template, *usual_angle))
        .collect();
    ROUNDS.into_iter().for_each(|round| matcher.refine(&mut candidates, round));
    matcher.figure(&candidates)
}

/// Scans the angles, and returns the best local minima.
fn best_angles<'a>(matcher: &Matcher, template: &'a Template, usual_angle: f32) -> Vec<Candidate<'a>> {
    let is_near = |angle: &f32| !matcher.context.unknown.form || (angle - usual_angle).abs() <= PRESET_RANGE;
    let angles: Vec<f32> =
        (2..(ANGLE_LIMIT / ANGLE_STEP) as u32).map(|step| step as f32 * ANGLE_STEP).filter(is_near).collect();
    // When time has run out, only the usual angle is tried.
    let angles = angles
        .into_par_iter()
        .filter(|angle| !matcher.context.stops_early() || (angle - usual_angle).abs() < ANGLE_STEP);
    let all: Vec<Candidate> =
        angles.map(|angle| matcher.align(template, &[angle.to_radians(), 0.0])).collect();
    let is_local_minimum = |&index: &usize| {
        all[index.saturating_sub(1)..all.len().min(index + 2)]
            .iter()
            .all(|other| other.cost >= all[index].cost)
    };
    let mut best: Vec<Candidate> =
        (0..all.len()).filter(is_local_minimum).map(|index| all[index].clone()).collect();
    keep_best(&mut best, KEPT_ANGLES, |candidate| candidate.cost);
    best
}
