//! A flame as an affine system, if it is one, for warping.

use bevy_math::{DAffine2, DVec2, Vec4};

use super::layout::{FINAL_GENERATOR, OPACITY};
use super::sampler::{Coloring, Palette};
use super::{ChaosGame, chooser, evaluate};
use crate::warp::{AffineMap, AffineSystem, Gradient, Obstacle, Tint};

/// With transitions, each generator needs textures of its own.
const MOST_WITH_TRANSITIONS: usize = 16;

/// The affine map that agrees with a function at three points.
fn affine_of(function: impl Fn(DVec2) -> DVec2) -> DAffine2 {
    let origin = function(DVec2::ZERO);
    DAffine2::from_cols(function(DVec2::X) - origin, function(DVec2::Y) - origin, origin)
}

/// The share of the steps that each generator has in the long run.
fn long_run_shares(chances: &[Vec<f64>], count: usize) -> Vec<f64> {
    /// The matrix is squared so many times, which is 2 to that power of steps.
    const SQUARINGS: usize = 30;
    if let [row] = chances {
        return row.clone();
    }
    // A chain that stays where it is half of the time has the same shares, and never goes round in step.
    let lazy = |(from, row): (usize, &Vec<f64>)| {
        row.iter().enumerate().map(|(to, chance)| chance.midpoint(f64::from(from == to))).collect()
    };
    let mut matrix: Vec<Vec<f64>> = chances.iter().enumerate().map(lazy).collect();
    for _ in 0..SQUARINGS {
        matrix = matrix.iter().map(|row| chooser::next_shares(&matrix, row)).collect();
    }
    chooser::next_shares(&matrix, &vec![1.0 / count as f64; count])
}

impl ChaosGame {
    pub(super) fn affine_system(&self, block: &[f32], faintest: f64) -> Result<AffineSystem, Obstacle> {
        let is_affine = |program: &crate::plan::Differentiable, draws: u32| {
            program.forward.is_affine() && program.forward.draws() <= draws
        };
        if self.is_rich() || self.structure.finals.len() > 1 {
            return Err("it has depth, direct colour or several final generators");
        }
        // The one draw of a final generator says whether it acts.
        if !(self.programs.iter().all(|program| is_affine(program, 0))
            && is_affine(&self.plot, self.has_final_generator().into()))
        {
            return Err("it has a variation that is not linear");
        }
        // A polynomial that follows an alpha may pass below 0, where no tone has a meaning.
        if self.palette_alphas.is_some() {
            return Err("its palette has alpha");
        }
        let (count, has_transitions) = (self.generators.len(), self.transitions.is_some());
        if has_transitions && count > MOST_WITH_TRANSITIONS {
            return Err("it has transitions (xaos) among more than 16 generators");
        }
        let colorings: Vec<Coloring> =
            self.generators.iter().map(|slot| Coloring::new(self, block, slot.offset)).collect();
        if colorings.iter().any(|coloring| !(0.0..=1.0).contains(&coloring.speed)) {
            return Err("it has a colour speed outside 0 to 1");
        }

        // A warp counts palette positions from -1 to 1, over all that a chain can have.
        let positions = colorings.iter().map(|coloring| coloring.color.x);
        let (low, high) = positions.fold((0.0_f32, 1.0_f32), |(low, high), at| (low.min(at), high.max(at)));
        let in_warp = |color: Vec4| match self.palette {
            Some(_) => Vec4::X * (2.0 * (color.x - low) / (high - low) - 1.0),
            None => color,
        };
        let gradient = Palette::new(self, block).map(|palette| {
            let position = move |s: f32| low + 0.5 * (s + 1.0) * (high - low);
            Gradient(Box::new(move |s| palette.color(palette.locate(palette.place(position(s), 0.0)))))
        });

        let chances = chooser::chances(self, block);
        let shares = long_run_shares(&chances, count);
        let map = |generator: usize| AffineMap {
            source: if has_transitions { generator } else { 0 },
            affine: affine_of(|point| self.apply(block, generator, point, |_| 0.0)),
            tint: Tint::towards(in_warp(colorings[generator].color), colorings[generator].speed),
            share: shares[generator],
        };
        let maps: Vec<AffineMap> = (0..count).map(map).collect();
        // The generators that come before `next`, each with its share of the times.
        let density = |next: usize| {
            let weighted = |(map, row): (&AffineMap, &Vec<f64>)| AffineMap {
                share: map.share * if has_transitions { row[next] } else { 1.0 },
                ..*map
            };
            let mut terms: Vec<AffineMap> = maps.iter().zip(chances.iter().cycle()).map(weighted).collect();
            terms.retain(|term| term.share > 0.0);
            let total: f64 = terms.iter().map(|term| term.share).sum();
            terms.iter_mut().for_each(|term| term.share /= total);
            terms
        };
        let densities = (0..chances.len()).map(density).collect();

        // The plot with its final generator, and without.
        let plotted = |draw: f32, tint: Tint, share: f32| AffineMap {
            source: 0,
            affine: affine_of(|point| evaluate(&self.plot.forward, block, point, |_| draw)),
            tint,
            share: share.into(),
        };
        let mut plots = vec![plotted(f32::MAX, Tint::NONE, 1.0)];
        if self.has_final_generator() {
            let (own, chance) =
                (Coloring::new(self, block, FINAL_GENERATOR), block[(FINAL_GENERATOR + OPACITY) as usize]);
            let tint = self.palette.map_or(Tint::NONE, |_| Tint::towards(in_warp(own.color), own.speed));
            plots[0].share -= f64::from(chance.min(1.0));
            plots.push(plotted(-1.0, tint, chance.min(1.0)));
        }
        let seen = |(map, coloring): (&AffineMap, &Coloring)| AffineMap {
            share: map.share * f64::from(coloring.opacity),
            ..*map
        };
        let root =
            plots.iter().flat_map(|plot| maps.iter().zip(&colorings).map(seen).map(|map| plot.after(&map)));
        AffineSystem::new(root.collect(), densities, gradient, faintest)
    }
}
