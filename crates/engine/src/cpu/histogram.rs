//! From a layer's samples to its painted pixels, and back: the splat and the paint pass together.
//!
//! A kind of layer that is made of samples only says where they fall, and what moves them.

use super::buffer::{Planes, Pool};
use super::code::{Code, CodePair};
use super::composite::Canvas;
use super::estimator;
use super::gain::Gains;
use super::gather::{Gathered, gather};
use super::paint::{self, Glow, Painter};
use super::splat::{self, BinAdjoints};
use crate::plan::layout::TONE;
use crate::plan::{CHANNELS, Grid, Pass, ToneKind, TonePrograms};

/// Sums of samples in bins, as floats.
#[derive(Default)]
pub struct Totals(pub Vec<f32>);

pub struct Histogram {
    tone: ToneKind,
    paint: CodePair,
    level: Option<Code>,
    glow: Code,
    /// The samples of a drawing so far.
    totals: Totals,
    /// The sums of each pixel in a step of learning, and the largest weight among them.
    sums: Planes<CHANNELS>,
    peak: f32,
}

impl Histogram {
    pub fn new(tone: &TonePrograms) -> Self {
        Self {
            tone: tone.kind,
            paint: CodePair::new(&tone.paint),
            level: tone.level.as_ref().map(Code::new),
            glow: Code::new(&tone.glow),
            totals: Totals::default(),
            sums: Planes::default(),
            peak: 0.0,
        }
    }

    fn painter<'a>(&self, pass: Pass<'a>) -> Painter<'a> {
        Painter { block: pass.block, unit: pass.grid.unit(pass.chains.samples() as f64), peak: self.peak }
    }

    /// Paints one step of learning. `sample` adds the step's samples to the totals.
    pub fn forward(
        &mut self,
        pass: Pass,
        pool: &Pool,
        painted: &mut Planes<4>,
        sample: impl FnOnce(&mut [f32]),
    ) {
        self.paint_sums(pass, painted, |sums| {
            pool.with(|Totals(totals)| {
                splat::clear(totals, pass.grid);
                if pass.largest_opacity > 0.0 {
                    sample(totals);
                }
                splat::convolve(pass.grid, totals, sums);
            });
        });
    }

    /// [`forward`](Self::forward) without the splat, for a layer that can `fill` in the sums of its pixels itself.
    pub fn paint_sums(
        &mut self,
        pass: Pass,
        painted: &mut Planes<4>,
        fill: impl FnOnce(&mut Planes<CHANNELS>),
    ) {
        fill(&mut self.sums);
        self.peak = if self.tone == ToneKind::Peak { paint::peak(&self.sums).0 } else { 0.0 };
        self.painter(pass).paint(&self.paint.forward, &self.sums, painted);
    }

    /// The gradient of the layer's block. `sweep` adds to it what comes from the samples.
    pub fn adjoint(
        &self,
        pass: Pass,
        pool: &Pool,
        by_painted: &Planes<4>,
        sweep: impl FnOnce(&BinAdjoints, &mut [f32]),
    ) -> Vec<f32> {
        self.sums_adjoint(pass, pool, by_painted, |by_sums, typical, gradient| {
            pool.with(|bins: &mut BinAdjoints| {
                bins.fill(pass.grid, by_sums, typical);
                sweep(bins, gradient);
            });
        })
    }

    /// [`adjoint`](Self::adjoint) without the splat. `go_on` gets the adjoint of the sums, the size of a typical
    /// sample's, and the gradient to add to.
    pub fn sums_adjoint(
        &self,
        pass: Pass,
        pool: &Pool,
        by_painted: &Planes<4>,
        go_on: impl FnOnce(&Planes<CHANNELS>, f32, &mut [f32]),
    ) -> Vec<f32> {
        let mut gradient = vec![0.0; pass.block.len()];
        if pass.largest_opacity > 0.0 {
            pool.with(|by_sums: &mut Planes<CHANNELS>| {
                let typical = self.painter(pass).adjoint(
                    &self.paint.adjoint,
                    &self.sums,
                    by_painted,
                    by_sums,
                    &mut gradient,
                );
                go_on(by_sums, typical, &mut gradient);
            });
        }
        gradient
    }

    /// The totals of a drawing, to add to. Unless it `keeps` them, they hold anything, and must be written.
    pub fn totals(&mut self, grid: &Grid, keeps: bool, pool: &Pool) -> &mut [f32] {
        if !keeps {
            if self.totals.0.is_empty() {
                self.totals = *pool.take();
            }
            splat::resize(&mut self.totals.0, grid);
        }
        &mut self.totals.0
    }

    /// Lets `sample` add to a drawing, which starts afresh unless it `keeps` what it has.
    pub fn add_samples(&mut self, pass: Pass, keeps: bool, pool: &Pool, sample: impl FnOnce(&mut [f32])) {
        let totals = self.totals(pass.grid, keeps, pool);
        if !keeps {
            splat::zero(totals);
        }
        if pass.largest_opacity > 0.0 {
            sample(totals);
        }
    }

    /// Gives the totals of a finished drawing to the pool.
    pub fn finish(&mut self, pool: &Pool) {
        pool.give(Box::new(std::mem::take(&mut self.totals)));
    }

    /// Paints a drawing of so many `samples`. With `Peak` tone it raises `peak` to the largest weight.
    pub fn draw(&self, pass: Pass, samples: f64, peak: &mut f32, pool: &Pool, canvas: Canvas) {
        let Some(part) = &pass.grid.gather else {
            return self.paint(&self.totals.0, pass, samples, peak, pool, canvas);
        };
        pool.with(|Gathered(gathered)| {
            gather(part, pass.grid, &self.totals.0, gathered);
            if !part.has_below {
                self.paint(gathered, pass, samples, peak, pool, canvas);
            }
        });
    }

    fn paint(&self, totals: &[f32], pass: Pass, samples: f64, peak: &mut f32, pool: &Pool, canvas: Canvas) {
        let Pass { block, grid, .. } = pass;
        let mut painter = Painter { block, unit: grid.unit(samples), peak: 0.0 };
        pool.with(|(Totals(levels), sums): &mut (Totals, Planes<CHANNELS>)| {
            if let Some(level) = &self.level {
                estimator::levels(painter, level, grid, totals, levels);
            }
            splat::convolve(grid, if self.level.is_some() { levels } else { totals }, sums);
            if self.tone == ToneKind::Peak {
                *peak = peak.max(paint::peak(sums).0);
                painter.peak = *peak;
            }
            let gains =
                grid.cells().map(|cells| Gains::new(cells, sums, painter.unit * block[TONE as usize].exp()));
            let glow = (pass.glow > 0.0).then_some(Glow { code: &self.glow, strength: pass.glow });
            painter.paint_over(&self.paint.forward, sums, gains.as_ref(), glow, canvas);
        });
    }
}
