//! The moves that gradient descent cannot make, taken at fixed stops of a run.

use std::sync::Arc;

use bevy::color::ColorToComponents;
use bevy::math::Affine2;
use bevy::prelude::*;

use super::recipe::Setting;
use super::session::Context;
use super::start::{self, Patch, Spot};
use super::{Learn, Recipe, tune};
use crate::error::Result;
use crate::model::{Artwork, Groups};
use crate::plan::Goal;
use crate::plan::random::Stream;

pub(super) struct Search {
    stream: Stream,
    spots: Vec<Spot>,
    /// Which layers the search may place again.
    free: Vec<bool>,
    /// The starts that have been tried, with their losses.
    tried: Vec<(f32, Artwork)>,
    starts: u32,
    trial_share: f32,
    moves_left: u32,
    next_stop: f32,
    loss: f32,
    seen: Option<(Vec<Vec4>, Arc<Goal>)>,
}

impl Search {
    pub fn new(artwork: &mut Artwork, goal: &Goal, context: Context, stream: Stream) -> Result<Self> {
        let may_place = context.learn.recipe == Recipe::Fast
            && (context.learn.frozen - (Groups::BACKGROUND | Groups::TONE)) == Groups::NONE;
        let free: Vec<bool> = artwork
            .flames
            .iter_mut()
            .map(|flame| std::mem::take(&mut flame.is_unplaced) && may_place)
            .collect();
        let spots = start::spots(goal, artwork.composition.background);
        let any = free.contains(&true);
        let starts = if any { tune("STARTS", 1.0) as u32 } else { 1 };
        let trial_share = if starts > 1 { tune("TRIALS", 0.4) } else { 0.0 };
        let moves_left = if any { tune("MOVES", 0.0) as u32 } else { 0 };
        let mut search = Self {
            stream,
            spots,
            free,
            tried: Vec::new(),
            starts,
            trial_share,
            moves_left,
            next_stop: 1.0,
            loss: 0.0,
            seen: None,
        };
        search.place(artwork, context)?;
        search.schedule(0.0);
        Ok(search)
    }

    fn place(&mut self, artwork: &mut Artwork, context: Context) -> Result<()> {
        for (depth, flame) in artwork.flames.iter_mut().enumerate().filter(|&(depth, _)| self.free[depth]) {
            start::place(flame, depth, &self.spots, context.variations, &mut self.stream)?;
        }
        Ok(())
    }

    fn is_trying(&self) -> bool {
        self.starts > 1 && (self.tried.len() as u32) < self.starts
    }

    fn schedule(&mut self, now: f32) {
        let end = self.trial_share + (1.0 - self.trial_share) * tune("MOVEEND", 0.6);
        self.next_stop = if self.is_trying() {
            self.trial_share * (self.tried.len() + 1) as f32 / self.starts as f32
        } else if self.moves_left > 0 && now < end {
            now + (end - now) / self.moves_left as f32
        } else {
            1.0
        };
    }

    pub fn next_stop(&self) -> f32 {
        self.next_stop
    }

    pub fn setting(&self, learn: &Learn, progress: f32) -> Setting {
        if self.is_trying() {
            let local =
                (progress / self.trial_share * self.starts as f32 - self.tried.len() as f32).clamp(0.0, 1.0);
            Setting {
                rate: learn.recipe.setting(learn, 0.85 * local).rate,
                ..learn.recipe.setting(learn, 0.0)
            }
        } else {
            learn.recipe.setting(learn, ((progress - self.trial_share) / (1.0 - self.trial_share)).max(0.0))
        }
    }

    pub fn wants_pictures(&self) -> bool {
        self.moves_left > 0
    }

    pub fn settle(&mut self) {
        (self.starts, self.moves_left, self.next_stop) = (1, 0, 1.0);
        self.tried.clear();
    }

    pub fn observe(&mut self, losses: &[f32], picture: Vec<Vec4>, goal: Arc<Goal>) {
        losses.iter().for_each(|&loss| self.loss = self.loss.lerp(loss, 0.1));
        self.seen = Some((picture, goal));
    }

    /// Returns whether the flames were replaced, so that the optimizer should start afresh.
    pub fn decide(&mut self, artwork: &mut Artwork, now: f32, context: Context) -> Result<bool> {
        let was_trying = self.is_trying();
        if was_trying {
            self.tried.push((self.loss, artwork.clone()));
            if self.is_trying() && now < 1.0 {
                self.place(artwork, context)?;
            } else if let Some((_, best)) = self.tried.iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
                if tune("LOG", 0.0) > 0.0 {
                    eprintln!("{:.1?}", self.tried.iter().map(|t| -10.0 * t.0.log10()).collect::<Vec<_>>());
                }
                artwork.clone_from(best);
            }
        } else if self.moves_left > 0 && now < 1.0 {
            self.moves_left -= 1;
            self.move_useless(artwork, context)?;
        }
        self.schedule(now);
        Ok(was_trying)
    }

    fn move_useless(&mut self, artwork: &mut Artwork, context: Context) -> Result<()> {
        let Some((picture, goal)) = self.seen.take().filter(|(picture, _)| !picture.is_empty()) else {
            return Ok(());
        };
        let spot = |(index, (drawn, wanted)): (usize, (&Vec4, &Vec4))| Spot {
            position: goal.position(index),
            color: (wanted.truncate() / wanted.w.max(1e-3)).clamp(Vec3::ZERO, Vec3::ONE),
            mass: goal.weights[index] * drawn.distance_squared(*wanted),
        };
        let errors: Vec<Spot> = picture.iter().zip(&goal.pixels).enumerate().map(spot).collect();
        let whole = start::likely_samples(&self.spots, &mut self.stream);
        for flame in
            artwork.flames.iter_mut().zip(&self.free).filter(|(_, free)| **free).map(|(flame, _)| flame)
        {
            let mean = flame.generators.iter().map(|generator| generator.weight).sum::<f32>()
                / flame.generators.len() as f32;
            let worth = |generator: &crate::Generator| {
                generator.weight / mean * (generator.color.alpha + tune("WORTHA", 0.1))
            };
            let Some(generator) = flame.generators.iter_mut().min_by(|a, b| worth(a).total_cmp(&worth(b)))
            else {
                continue;
            };
            if worth(generator) > tune("WORTH", 0.3) {
                continue;
            }
            let centre = start::pick(&errors, &mut self.stream, |_, spot| spot.mass * spot.mass);
            let radius = tune("RADIUS", 0.15);
            let near = errors.iter().map(|spot| {
                let nearness = spot.position.distance_squared(centre.position) / (radius * radius)
                    + spot.color.distance_squared(centre.color) / 0.04;
                Spot { mass: spot.mass * (-0.5 * nearness).exp(), ..*spot }
            });
            let patch = Patch::of(near, 0.02);
            start::aim(
                generator,
                &whole,
                flame.final_affine.inverse() * patch.shape * Affine2::IDENTITY,
                context.variations,
                &mut self.stream,
            )?;
            generator.color = Srgba::from_vec4(patch.color.extend(1.0));
            generator.weight = tune("NEWW", 0.3) * mean;
        }
        Ok(())
    }
}
