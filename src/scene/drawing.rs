//! One progressive drawing of an artwork, tile by tile and round by round.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy::prelude::*;

use super::tiles::{self, Tile};
use crate::error::Result;
use crate::model::Artwork;
use crate::plan::{
    DrawJob, Drawn, Engine, Plan, ROUND_SAMPLES, Region, Show, ShownTexture, ToneKind, Worker, random,
};

const IN_FLIGHT: usize = 2;
/// Samples a pixel before a live picture is first shown. Fewer would flicker as it changes.
const PREVIEW_QUALITY: u64 = 6;
/// The fewest samples in a round that is not the last.
const SMALLEST_ROUND: u64 = 1 << 16;

/// How a drawing is delivered.
#[derive(Clone, Copy)]
pub(super) struct Delivery {
    /// Whether to show it while it refines. Its rounds then follow the budget.
    pub is_live: bool,
    pub texture: Option<ShownTexture>,
    pub seed: u64,
}

struct Flight {
    samples: u64,
    /// The pixels that it delivers, if any.
    shown: Option<Region>,
}

pub(super) struct Drawing {
    pub plan: Arc<Plan>,
    pub size: UVec2,
    parameters: Arc<[f32]>,
    tiles: Vec<Tile>,
    delivery: Delivery,
    /// Samples of each layer, for each tile.
    samples: u64,
    /// With `Peak` tone, each tile needs the largest weight of all. A first visit to each finds it.
    visits: usize,
    peaks: Vec<f32>,
    // What has been sent.
    visit: usize,
    round: u64,
    drawn: u64,
    next_show: u64,
    flights: VecDeque<Flight>,
    done: f64,
    has_shown: bool,
}

impl Drawing {
    pub fn new(artwork: &Artwork, plan: Arc<Plan>, engine: &dyn Engine, delivery: Delivery) -> Result<Self> {
        let tiles = tiles::cut(artwork, engine.tile_bins(plan.layers.len()))?;
        let needs_survey =
            tiles.len() > 1 && plan.layers.iter().any(|layer| layer.structure.tone == ToneKind::Peak);
        Ok(Self {
            size: artwork.composition.size,
            parameters: plan.numbers(artwork).into(),
            samples: if plan.layers.is_empty() { 1 } else { artwork.composition.samples().max(1) },
            visits: tiles.len() * (1 + usize::from(needs_survey)),
            peaks: vec![0.0; plan.layers.len()],
            plan,
            tiles,
            delivery,
            visit: 0,
            round: 0,
            drawn: 0,
            next_show: 0,
            flights: VecDeque::new(),
            done: 0.0,
            has_shown: false,
        })
    }

    pub fn is_finished(&self) -> bool {
        self.visit == self.visits && self.flights.is_empty()
    }

    pub fn progress(&self) -> f32 {
        if self.is_finished() {
            1.0
        } else {
            ((self.done / self.samples as f64 / self.visits as f64) as f32).min(0.999)
        }
    }

    /// Whether it has asked for a first look at its picture. One that changes in every frame would
    /// never be seen if it were dropped before that.
    pub fn may_be_dropped(&self) -> bool {
        self.has_shown || !self.delivery.is_live
    }

    pub fn is_idle(&self) -> bool {
        self.flights.is_empty()
    }

    /// The next pixels that have arrived.
    pub fn receive(&mut self, worker: &mut dyn Worker<DrawJob, Drawn>) -> Result<Option<(Region, Vec<u8>)>> {
        while let Some(report) = worker.poll() {
            let (report, Some(flight)) = (report?, self.flights.pop_front()) else { break };
            self.done += flight.samples as f64;
            if self.visits > self.tiles.len() {
                self.peaks.iter_mut().zip(report.peaks).for_each(|(peak, found)| *peak = peak.max(found));
            }
            if let Some(region) = flight.shown.filter(|_| !report.pixels.is_empty()) {
                return Ok(Some((region, report.pixels)));
            }
        }
        Ok(None)
    }

    /// Sends one round, if there is room for it, and returns its samples over all layers.
    pub fn send(
        &mut self,
        worker: &mut dyn Worker<DrawJob, Drawn>,
        engine: &dyn Engine,
        allowance: u64,
    ) -> u64 {
        let surveys = self.visits - self.tiles.len();
        let awaits_survey =
            surveys > 0 && self.visit == surveys && self.round == 0 && !self.flights.is_empty();
        if allowance == 0 || self.visit == self.visits || self.flights.len() >= IN_FLIGHT || awaits_survey {
            return 0;
        }
        let (tile, layers) =
            (&self.tiles[self.visit % self.tiles.len()], self.plan.layers.len().max(1) as u64);
        // Tiles must draw the same samples, and an export must not depend on the budget.
        let follows_budget = self.delivery.is_live && self.tiles.len() == 1;
        let round = if follows_budget {
            (allowance / layers).clamp(SMALLEST_ROUND, ROUND_SAMPLES)
        } else {
            ROUND_SAMPLES
        };
        let chains = engine.drawing_chains(
            random::derive(self.delivery.seed, self.round),
            round.min(self.samples - self.drawn),
        );
        let total = self.drawn.saturating_add(chains.samples());
        let (is_last, is_survey) = (total >= self.samples, self.visit < surveys);
        let is_due = self.delivery.is_live
            && !is_survey
            && total >= self.next_show.max(PREVIEW_QUALITY * Region::whole(self.size).area() as u64);
        let show = (is_last || is_due).then(|| Show {
            region: tile.shown,
            peaks: self.peaks.clone(),
            texture: self.delivery.texture.filter(|_| !is_survey),
        });
        let shown = (show.is_some() && !is_survey).then_some(tile.shown);
        self.flights.push_back(Flight { samples: chains.samples(), shown });
        let (plan, parameters, grids) = (self.plan.clone(), self.parameters.clone(), tile.grids.clone());
        worker.submit(DrawJob {
            plan,
            parameters,
            grids,
            region: tile.region,
            chains,
            drawn: self.drawn,
            show,
        });
        self.has_shown |= shown.is_some();
        if is_last {
            (self.visit, self.round, self.drawn, self.next_show) = (self.visit + 1, 0, 0, 0);
        } else {
            // Noise falls with the square root of the samples, so later rounds are shown less often.
            self.next_show = if is_due { total.saturating_add(total / 2) } else { self.next_show };
            (self.round, self.drawn) = (self.round + 1, total);
        }
        chains.samples() * layers
    }
}
