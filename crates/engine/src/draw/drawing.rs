//! One progressive drawing of an artwork, tile by tile and round by round.
//!
//! A live drawing starts with a [`FirstLook`]. Unless the next drawing replaces it first, it then starts
//! again at the full size and quality.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::draft::{Draft, Effort, LayerMethod, WarpedMoment, texture_cost};
use super::first_look::FirstLook;
use super::subject::Subject;
use super::tiles::{self, Tile};
use crate::error::Result;
use crate::jobs::{DrawJob, Drawn, Executor, Show, ShownTexture, Worker};
use crate::passes::Round;
use crate::plan::{Chains, Grid, ROUND_SAMPLES, Region, cost, random};

/// Enough for a new picture in every frame, although a GPU reports two frames late.
const MOST_PENDING: usize = 3;
/// The fewest samples in a round that follows the budget, and those in a live one that cannot.
const SMALLEST_ROUND: u64 = 1 << 16;
const LIVE_ROUND: u64 = 1 << 22;
/// A changed picture is refined only after this long. Else one that changes a few times a second
/// would flicker between grainy and smooth.
const REST: Duration = Duration::from_millis(250);

/// How a drawing is delivered.
#[derive(Clone, Copy, Default)]
pub struct Delivery {
    /// For one that is shown while it refines.
    pub first_look: Option<FirstLook>,
    /// Whether it replaces a picture.
    pub is_a_change: bool,
    pub texture: Option<ShownTexture>,
    pub seed: u64,
}

/// The work on one tile of a draft.
struct Visit {
    draft: Arc<Draft>,
    tile: Tile,
    /// With `Peak` tone, a tile needs the largest weight of all. A survey finds it, and shows nothing. This
    /// is the factor from its weights to the picture's.
    survey: Option<f32>,
    /// Whether the tile is the whole picture, and whether it is the first that uses the draft's textures.
    is_whole: bool,
    is_first: bool,
}

/// What has been sent for the visit of the moment.
#[derive(Default)]
struct Sent {
    rounds: u64,
    /// As asked for, and as each layer really has them.
    samples: u64,
    layer_samples: Vec<f64>,
}

struct PendingJob {
    /// Its share of the finished picture's work.
    progress: f64,
    survey: Option<f32>,
    /// The pixels that it delivers, if any.
    shown: Option<Region>,
    /// Whether it is one of the jobs of a first look, and not their last.
    is_partial: bool,
}

pub struct Drawing {
    subject: Subject,
    delivery: Delivery,
    visits: VecDeque<Visit>,
    /// Whether the visits are those of the first look, and how many steps smaller than the picture that is.
    is_first_look: bool,
    first_look_step: Option<u32>,
    /// Of the finished picture.
    visit_count: usize,
    progress: f64,
    peaks: Vec<f32>,
    started: Instant,
    sent: Sent,
    /// The samples at which a picture that refines is next shown.
    next_show: u64,
    pending: VecDeque<PendingJob>,
}

impl Drawing {
    /// It takes over the jobs that an `earlier` drawing still has under way.
    pub fn new(
        mut subject: Subject,
        executor: &dyn Executor,
        delivery: Delivery,
        earlier: Option<Self>,
    ) -> Result<Self> {
        subject.camera.validate()?;
        // A buffer of textures keeps an eighth to spare.
        subject.most_bins = executor.tile_bins(subject.plan.layers.len());
        subject.most_texels = subject.most_bins / 9 * 8;
        let last_step = earlier.as_ref().and_then(|earlier| earlier.first_look_step);
        let inherited = earlier.into_iter().flat_map(|earlier| earlier.pending);
        let mut drawing = Self {
            pending: inherited.map(|job| PendingJob { progress: 0.0, survey: None, ..job }).collect(),
            subject,
            delivery,
            visits: VecDeque::new(),
            is_first_look: delivery.first_look.is_some(),
            first_look_step: None,
            visit_count: 1,
            progress: 0.0,
            peaks: Vec::new(),
            started: Instant::now(),
            sent: Sent::default(),
            next_show: 0,
        };
        match delivery.first_look {
            Some(first_look) => {
                let fitted = first_look.fit(&drawing.subject, executor, last_step)?;
                // Its filter hides about as much grain as this many times the samples would.
                const SMOOTHING: f64 = 3.0;
                let pixels = Region::whole(drawing.subject.camera.size).area() as f64;
                drawing.next_show = (SMOOTHING * f64::from(first_look.quality) * pixels) as u64;
                drawing.first_look_step = Some(fitted.step);
                drawing.plan_visits(fitted.draft, executor)?;
            }
            None => drawing.plan_finished(executor)?,
        }
        Ok(drawing)
    }

    fn plan_finished(&mut self, executor: &dyn Executor) -> Result<()> {
        self.is_first_look = false;
        self.plan_visits(
            Draft::new(&self.subject, self.subject.camera, Effort::finished(&self.subject))?,
            executor,
        )
    }

    fn plan_visits(&mut self, mut draft: Draft, executor: &dyn Executor) -> Result<()> {
        let plan = &self.subject.plan;
        let cut =
            |draft: &Draft| tiles::cut(draft, executor.tile_bins(plan.layers.len()), self.is_first_look);
        let (survey, tiles) = (draft.survey.take(), cut(&draft)?);
        let draft = Arc::new(draft);
        let mut passes = match survey {
            Some((whole, factor)) => vec![(cut(&whole)?, Arc::from(whole), Some(factor))],
            None if tiles.len() > 1 && plan.has_peak_tone() && draft.framing.is_none() => {
                vec![(tiles.clone(), draft.clone(), Some(1.0))]
            }
            None => Vec::new(),
        };
        let is_whole = tiles.len() == 1 && passes.is_empty();
        passes.push((tiles, draft, None));
        for (tiles, draft, survey) in passes {
            let visit =
                |(index, tile)| Visit { draft: draft.clone(), tile, survey, is_whole, is_first: index == 0 };
            self.visits.extend(tiles.into_iter().enumerate().map(visit));
        }
        (self.visit_count, self.peaks) = (self.visits.len(), vec![0.0; plan.layers.len()]);
        Ok(())
    }

    /// Whether any layer of the draft that is under way is sampled.
    pub fn is_sampled(&self) -> bool {
        self.visits.back().is_some_and(|visit| visit.draft.samples > 0)
    }

    pub fn is_finished(&self) -> bool {
        !self.is_first_look && self.visits.is_empty() && self.pending.is_empty()
    }

    pub fn progress(&self) -> f32 {
        if self.is_finished() { 1.0 } else { (self.progress as f32).min(0.999) }
    }

    /// Whether its first look has been sent. A picture that changes in every frame would never be
    /// seen if it were dropped before that.
    pub fn may_be_dropped(&self) -> bool {
        !self.is_first_look || self.visits.is_empty()
    }

    /// Whether the next drawing can start now. Only one that `is_alike`, live and of the same size,
    /// can take over jobs.
    pub fn may_hand_over(&self, is_alike: bool) -> bool {
        if is_alike && self.delivery.first_look.is_some() { self.has_room() } else { self.pending.is_empty() }
    }

    fn has_room(&self) -> bool {
        self.pending.iter().filter(|job| !job.is_partial).count() < MOST_PENDING
    }

    /// The next pixels that have arrived. They are empty if they went to a texture.
    pub fn receive(&mut self, worker: &mut dyn Worker<DrawJob, Drawn>) -> Result<Option<(Region, Vec<u8>)>> {
        while let Some(report) = worker.poll() {
            let (report, Some(job)) = (report?, self.pending.pop_front()) else { break };
            self.progress += job.progress;
            if let Some(factor) = job.survey {
                self.peaks
                    .iter_mut()
                    .zip(report.peaks)
                    .for_each(|(peak, found)| *peak = peak.max(factor * found));
            }
            if let Some(region) = job.shown {
                return Ok(Some((region, report.pixels)));
            }
        }
        Ok(None)
    }

    /// Sends jobs while there is room for them and any `allowance` is left, and returns their cost.
    pub fn send(
        &mut self,
        worker: &mut dyn Worker<DrawJob, Drawn>,
        executor: &dyn Executor,
        allowance: u64,
    ) -> Result<u64> {
        // Not in the frame of the first look, which has had the allowance.
        let has_rested = !self.delivery.is_a_change || self.started.elapsed() >= REST;
        if self.is_first_look && self.visits.is_empty() && has_rested && allowance > 0 {
            self.plan_finished(executor)?;
        }
        let mut sent = 0;
        // The jobs of a first look go together.
        while (sent < allowance || (self.is_first_look && self.sent.rounds > 0))
            && self.has_room()
            && let Some(job) = self.next_job(executor, allowance.saturating_sub(sent))
        {
            sent += job.cost;
            worker.submit(job);
        }
        Ok(sent)
    }

    /// The samples of each sampled layer in the visit's next round.
    fn round_samples(&self, draft: &Draft, refines: bool, allowance: u64) -> u64 {
        let smallest =
            draft.warm_ups().map(|warm_up| warm_up.smallest_round()).fold(SMALLEST_ROUND, u64::max);
        // Tiles must draw the same samples, and an export must not depend on the budget.
        let most = match self.delivery.first_look {
            Some(_) if refines => {
                (allowance / draft.warm_ups().count().max(1) as u64).clamp(smallest, ROUND_SAMPLES)
            }
            Some(_) if self.is_first_look => u64::MAX,
            Some(_) => LIVE_ROUND,
            None => ROUND_SAMPLES,
        };
        let each = draft.samples.div_ceil(draft.parameters.len() as u64);
        each.div_ceil(each.div_ceil(most).max(1)).min(draft.samples.saturating_sub(self.sent.samples))
    }

    /// What the visit's next job adds to each layer, and the cost of that.
    fn rounds(
        &self,
        visit: &Visit,
        chains: Option<Chains>,
        executor: &dyn Executor,
    ) -> (Vec<Option<Round>>, f64) {
        let (draft, keeps, mut cost) = (&visit.draft, self.sent.rounds > 0, 0.0);
        let round = |(layer, method): (usize, &LayerMethod)| match method {
            LayerMethod::Exact => None,
            LayerMethod::Sampled(warm_up) => {
                let chains = chains?.of_layer(layer).with_warm_up(*warm_up);
                cost += chains.cost();
                Some(Round { keeps, chains, warp: None })
            }
            LayerMethod::Warped(warps) => {
                let WarpedMoment { warp, share } = warps.get(self.sent.rounds as usize)?;
                let chains = warp.sampled.as_ref().map_or(Chains::NONE, |texture| {
                    executor
                        .drawing_chains(self.delivery.seed, texture.samples)
                        .of_layer(layer)
                        .with_warm_up(self.subject.warm_up(layer, draft.is_rough))
                });
                let part = visit.tile.region.area() as f64 / Region::whole(draft.camera.size).area() as f64;
                cost += cost::TAP * part * warp.picture_taps;
                cost += if visit.is_first || warps.len() > 1 { texture_cost(warp) } else { 0.0 };
                Some(Round { keeps, chains, warp: Some((warp.clone(), share * draft.warped_samples)) })
            }
        };
        (draft.methods.iter().enumerate().map(round).collect(), cost)
    }

    fn next_job(&mut self, executor: &dyn Executor, allowance: u64) -> Option<DrawJob> {
        let visit = self.visits.front()?;
        if visit.survey.is_none() && self.pending.iter().any(|job| job.survey.is_some()) {
            return None;
        }
        let (draft, moments) = (&visit.draft, visit.draft.parameters.len() as u64);
        let refines = self.delivery.first_look.is_some() && visit.is_whole && !self.is_first_look;
        let seed = random::derive(self.delivery.seed, self.sent.rounds);
        let chains = Some(self.round_samples(draft, refines, allowance))
            .filter(|&samples| samples > 0)
            .map(|samples| executor.drawing_chains(seed, samples));
        let (rounds, mut cost) = self.rounds(visit, chains, executor);
        let mut samples = std::mem::take(&mut self.sent.layer_samples);
        samples.resize(rounds.len(), 0.0);
        for (sum, round) in samples.iter_mut().zip(&rounds) {
            *sum += round.as_ref().map_or(0.0, |round| {
                round.warp.as_ref().map_or(round.chains.samples() as f64, |warp| warp.1)
            });
        }

        let total = self.sent.samples.saturating_add(chains.map_or(0, Chains::samples));
        let warp_rounds = draft.warps().map(<[_]>::len).max().unwrap_or(1) as u64;
        let has_all_warps = self.sent.rounds + 1 >= warp_rounds;
        let is_last = has_all_warps && total >= draft.samples;
        let show = (is_last || (refines && has_all_warps && total >= self.next_show)).then(|| Show {
            region: visit.tile.shown,
            encoding: self.subject.encoding,
            stretched: Some(self.subject.camera.size)
                .filter(|&size| visit.survey.is_none() && size != draft.size()),
            peaks: if visit.survey.is_some() { vec![0.0; self.peaks.len()] } else { self.peaks.clone() },
            texture: self.delivery.texture.filter(|_| visit.survey.is_none()),
        });
        if let Some(show) = &show {
            cost += draft.painting_cost(&self.subject, &visit.tile.grids, total);
            if let Some((graph, layout)) = self.subject.plan.graph.as_ref().zip(visit.tile.layout.as_ref()) {
                // A live picture's feedback has mostly settled already.
                let settles = graph.has_feedback() && self.delivery.first_look.is_none();
                cost += graph.cost(layout) * f64::from(1 + u32::from(settles) * layout.settling);
            }
            cost += cost::OUTPUT * show.delivered().area() as f64;
        }
        let shown = show.as_ref().filter(|_| visit.survey.is_none()).map(Show::delivered);
        if shown.is_some() && refines {
            // Noise falls with the square root of the samples, so later rounds are shown less often.
            self.next_show = total.saturating_add(total / 2);
        }
        let share = match draft.samples {
            _ if self.is_first_look => 0.0,
            0 => 1.0 / warp_rounds as f64,
            samples => (total - self.sent.samples) as f64 / samples as f64,
        };
        let (progress, is_partial) = (share / self.visit_count as f64, self.is_first_look && !is_last);
        self.pending.push_back(PendingJob { progress, survey: visit.survey, shown, is_partial });

        // A round's numbers paint it too, so one that is shown has the artwork's own.
        let moment = if show.is_some() { moments - 1 } else { self.sent.rounds % moments };
        let job = DrawJob {
            plan: self.subject.plan.clone(),
            parameters: draft.parameters[moment as usize].clone(),
            grids: in_common_units(&visit.tile.grids, &samples),
            region: visit.tile.region,
            layout: visit.tile.layout.clone(),
            rounds,
            samples: samples.clone(),
            show,
            is_last,
            cost: cost.ceil() as u64,
        };
        self.sent = Sent { rounds: self.sent.rounds + 1, samples: total, layer_samples: samples };
        if is_last {
            self.sent = Sent::default();
            self.visits.pop_front();
        }
        Some(job)
    }
}

/// Layers that add up may have unlike numbers of `samples`. These grids count each as if it had those of the
/// lowest, which paints them.
fn in_common_units(grids: &Arc<[Grid]>, samples: &[f64]) -> Arc<[Grid]> {
    if !grids.iter().flat_map(|grid| &grid.gather).any(|gather| gather.has_below) {
        return grids.clone();
    }
    let (mut grids, mut lowest) = (grids.to_vec(), 0.0);
    for (grid, &own) in grids.iter_mut().zip(samples) {
        match &mut grid.gather {
            Some(gather) if gather.has_below => {
                gather.density *= (lowest / own.max(f64::MIN_POSITIVE)).min(1e20) as f32
            }
            _ => lowest = own,
        }
    }
    grids.into()
}

/// Copies the `pixels` of a region, of any depth, into a picture that is so many pixels wide.
pub fn paste(picture: &mut [u8], width: u32, region: Region, pixels: &[u8]) {
    let pixel = (pixels.len() / region.area().max(1)).max(1);
    let (picture_row, row) = (pixel * width as usize, pixel * region.size.x as usize);
    for (to, from) in picture.chunks_mut(picture_row).skip(region.origin.y as usize).zip(pixels.chunks(row)) {
        if let Some(to) = to.get_mut(pixel * region.origin.x as usize..).and_then(|rest| rest.get_mut(..row))
        {
            to.copy_from_slice(from);
        }
    }
}
