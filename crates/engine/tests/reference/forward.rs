//! The forward pass in `f64`, one sample at a time, straight from the equations.
//!
//! It shares with the back ends only the layout of the numbers, the random stream, and each
//! variation's formula, which other tests hold against flam3 and its peers.

use std::sync::{Arc, LazyLock};

use bevy_math::{Affine2, DVec2, DVec3, DVec4, IVec2, UVec2, Vec4};
use fractal_flames_engine::chaos_game::layout::*;
use fractal_flames_engine::chaos_game::{ChaosGame, FlameLayer};
use fractal_flames_engine::jobs::Plan;
use fractal_flames_engine::layers::motif::MotifLayer;
use fractal_flames_engine::plan::layout::*;
use fractal_flames_engine::plan::{Chains, Goal, random};
use fractal_flames_engine::variation::Op;
use fractal_flames_engine::{
    Artwork, Flame, FlameCamera, Generator, Stage, Tone, VariationDefinition, Variations,
};

/// What is built in, and a user's nodes and variation. It is made once, as the differences ask for it thousands of times.
pub static REGISTRY: LazyLock<Variations> = LazyLock::new(super::graph::samples::registry);

pub struct Reference<'a> {
    pub artwork: &'a Artwork,
    pub plan: &'a Plan,
    pub chains: Chains,
    /// Bins on a side of a pixel.
    pub oversample: f64,
}

/// What one layer gives.
#[derive(Clone)]
pub struct Painted {
    /// Premultiplied.
    pub pixels: Vec<DVec4>,
    /// What a tone node gets for each pixel. A figure has none.
    pub sums: Vec<DVec4>,
    /// What a curve adds to the loss that is followed.
    pub penalty: f64,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub place: DVec2,
    pub color: DVec4,
    pub weight: f64,
}

/// Where a layer's generators have their numbers.
pub fn game(plan: &Plan, layer: usize) -> &ChaosGame {
    let kind: &dyn std::any::Any = plan.layers[layer].kind.as_ref();
    let motif = kind.downcast_ref::<MotifLayer>().map(|layer| &layer.game);
    motif.unwrap_or_else(|| &kind.downcast_ref::<FlameLayer>().unwrap().game)
}

pub fn affine(m: &[f64], p: DVec2) -> DVec2 {
    DVec2::new(m[0] * p.x + m[2] * p.y + m[4], m[1] * p.x + m[3] * p.y + m[5])
}

/// All that a chain carries but its colour.
#[derive(Clone, Copy)]
struct Point {
    place: DVec3,
    position: f64,
    hidden: f64,
}

/// A variation in a generator's blend, with what is the same at every point.
struct Term {
    definition: Arc<VariationDefinition>,
    draws: u32,
    /// The inputs between the point and the sum so far. The weight is the first.
    settings: Vec<f64>,
    /// The inputs after the sum so far: the time and the frame.
    surroundings: [f64; 3],
}

/// A generator's numbers, with its variations. What is never learned comes from the model.
struct Function<'a> {
    generator: &'a Generator,
    keeps_depth: f64,
    numbers: &'a [f64],
    /// How often it is picked.
    weight: f64,
    blend: Vec<Term>,
}

impl<'a> Function<'a> {
    fn new(flame: &Flame, generator: &'a Generator, numbers: &'a [f64], time: f32) -> Self {
        let mut rest = &numbers[VARIATIONS as usize..];
        let (keeps_depth, mut blend) = (f64::from(flame.keeps_depth), Vec::new());
        for used in &generator.variations {
            let definition = REGISTRY.get(&used.name).unwrap();
            let own = rest.split_off(..1 + definition.parameters().len()).unwrap();
            // The vector has a copy of the time.
            rest = &rest[usize::from(definition.uses_time())..];
            let surroundings = [time.into(), 1.0, 1.0];
            let settings = [&own[..1], &numbers[..6], &own[1..], &[keeps_depth]].concat();
            blend.push(Term { draws: definition.program.draws(), definition, settings, surroundings });
        }
        Self { generator, keeps_depth, numbers, weight: numbers[LOG_WEIGHT as usize].exp(), blend }
    }

    fn number(&self, at: u32) -> f64 {
        self.numbers[at as usize]
    }

    fn affines(&self, at: u32, [yz, zx]: [Affine2; 2], p: DVec3) -> DVec3 {
        let wide = |own: Affine2, p: DVec2| affine(&own.to_cols_array().map(f64::from), p);
        let DVec2 { x, y } = affine(&self.numbers[at as usize..], p.truncate());
        let DVec2 { x: y, y: z } = wide(yz, DVec2::new(y, p.z));
        let DVec2 { x, y: z } = wide(zx, DVec2::new(x, z));
        DVec3::new(x, y, z)
    }

    /// The moved point. It counts its `draws`.
    fn apply(&self, mut point: Point, key: u32, draws: &mut u32) -> Point {
        let (depth, blended) = (
            self.generator.depth_affines,
            point.position + self.number(COLOR + 1) * (self.number(COLOR) - point.position),
        );
        (point.place, point.position) = (self.affines(AFFINE, [depth.yz, depth.zx], point.place), blended);
        for stage in [Stage::Pre, Stage::Normal, Stage::Post] {
            let mut sum = DVec3::ZERO;
            for term in self.blend.iter().filter(|term| term.definition.stage() == stage) {
                let (program, settings) = (&term.definition.program, &term.settings);
                let mut axes = [point.place.x, point.place.y, point.place.z, point.position, point.hidden];
                let width = program.outputs.len();
                let so_far = if stage == Stage::Normal { sum } else { point.place }.to_array();
                let outputs = program.evaluate(|leaf| match leaf {
                    Op::Input(index) => match index as usize {
                        index if index < width => axes[index],
                        index if index < width + settings.len() => settings[index - width],
                        index => [so_far, term.surroundings].as_flattened()[index - width - settings.len()],
                    },
                    Op::Draw(n) => random::draw(key, *draws + n).into(),
                    other => panic!("{other:?}"),
                });
                axes[2] *= if stage == Stage::Normal { self.keeps_depth * settings[0] } else { 1.0 };
                axes[..width].copy_from_slice(&outputs);
                *draws += term.draws;
                (point.position, point.hidden) = (axes[3], axes[4]);
                if stage == Stage::Normal {
                    sum += DVec3::from_slice(&axes)
                } else {
                    point.place = DVec3::from_slice(&axes)
                }
            }
            point.place = if stage == Stage::Normal { sum } else { point.place };
        }
        point.position = blended + f64::from(self.generator.direct_color) * (point.position - blended);
        Point { place: self.affines(POST, [depth.yz_post, depth.zx_post], point.place), ..point }
    }
}

/// Where a camera sees a point, if it does. It has a plane in focus, and no fog.
fn project(camera: &FlameCamera, place: DVec3, draw: impl Fn(u32) -> f64) -> DVec2 {
    let [pitch, yaw, bank, roll] =
        [camera.pitch, camera.yaw, camera.bank, camera.roll].map(|angle| f64::from(angle).to_radians());
    let p = place.rotate_z(yaw).rotate_y(bank).rotate_x(pitch).rotate_z(roll) + camera.offset.as_dvec3();
    let lens = camera.depth_of_field;
    let scatter = f64::from(lens.blur)
        * (p.z - f64::from(lens.at.z))
        * draw(0)
        * DVec2::from_angle(std::f64::consts::TAU * draw(1));
    let depth = 1.0 + f64::from(camera.distance) - f64::from(camera.perspective) * p.z;
    if depth > 0.0 { (p.truncate() + scatter) / depth } else { DVec2::NAN }
}

impl Reference<'_> {
    fn size(&self) -> UVec2 {
        self.artwork.composition.size
    }

    /// Every sample of a layer, before the final affine. One that is lost has no place, and figures and quads have none.
    pub fn samples(&self, index: usize, numbers: &[f64]) -> Vec<Sample> {
        let (flame, chains) = (&self.artwork.flames[index], self.chains.of_layer(index));
        match (&flame.figure, flame.copies.len()) {
            (Some(_), _) => Vec::new(),
            (None, 0) => self.chaos_game(index, numbers, chains, |point, _, _| point),
            (None, _) if super::quads::mipmap(self.plan, index).is_some() => Vec::new(),
            (None, _) => super::motifs::samples(self, index, numbers, chains),
        }
    }

    fn in_pixels(&self, block: &[f64], sample: &Sample) -> DVec2 {
        let half = 0.5 * self.size().as_dvec2();
        half + half.max_element() * affine(block, sample.place)
    }

    /// The samples of a layer's flame, chain by chain, before the final affine. `finish` gets each point,
    /// the key of its draws, and how many of those the final generator has taken.
    pub fn chaos_game(
        &self,
        index: usize,
        numbers: &[f64],
        chains: Chains,
        finish: impl Fn(DVec2, u32, u32) -> DVec2,
    ) -> Vec<Sample> {
        let (flame, layer) = (&self.artwork.flames[index], &self.plan.layers[index]);
        let block = &numbers[layer.block.clone()];
        let time = self.artwork.composition.time;
        let function =
            |generator, offset: u32| Function::new(flame, generator, &block[offset as usize..], time);
        let functions: Vec<Function> = flame
            .generators
            .iter()
            .zip(&game(self.plan, index).generators)
            .map(|(generator, slot)| function(generator, slot.offset))
            .collect();
        let finals = flame
            .final_generator
            .iter()
            .chain(&flame.further_finals)
            .zip(game(self.plan, index).final_offsets());
        let finals: Vec<Function> = finals.map(|(generator, offset)| function(generator, offset)).collect();
        let is_rich = game(self.plan, index).is_rich();
        let mut samples = Vec::new();
        for chain in 0..chains.count {
            let stream = random::chain(chains.seed, chain);
            let start = |key| Point {
                place: DVec2::from_array(random::start(key).map(f64::from)).extend(0.0),
                position: random::start_position(key).into(),
                hidden: 0.0,
            };
            let key = random::key(stream, 0);
            let (mut point, mut color, mut tint) = (start(key), DVec4::ZERO, DVec4::ZERO);
            let mut chosen = (key >> 8) as usize % functions.len();
            for step in 1..=chains.warm_up + chains.length {
                let key = random::key(stream, step);
                let weight = |next: usize| {
                    functions[next].weight * f64::from(flame.generators[chosen].transition(next))
                };
                let mut left = f64::from(random::unit(key)) * (0..functions.len()).map(weight).sum::<f64>();
                chosen = (0..functions.len())
                    .find(|&next| {
                        left -= weight(next);
                        left < 0.0
                    })
                    .unwrap();
                let function = &functions[chosen];
                let hidden = if point.hidden < 2.0 { 0.0 } else { 2.0 };
                point = function.apply(Point { hidden, ..point }, key, &mut 0);
                let is_lost = !point.place.truncate().abs().cmple(DVec2::splat(1e10)).all()
                    || (is_rich && point.place.z.abs() > 1e10);
                if is_lost {
                    point = Point {
                        position: if is_rich { start(key).position } else { point.position },
                        ..start(key)
                    };
                }
                let own = DVec4::from_slice(&function.numbers[COLOR as usize..]);
                color = color.lerp(own.with_w(1.0) * own.w, block[SPEED as usize]);
                tint = function.generator.tint.map_or(DVec4::ZERO, |own| {
                    tint.lerp(DVec3::from(own.color.map(f64::from)).extend(1.0), own.speed.into())
                });
                if step > chains.warm_up {
                    let (mut plotted, mut taken, key) = (point, 0, key ^ random::PLOT_KEY);
                    for last in &finals {
                        let moved = last.apply(plotted, key, &mut taken);
                        plotted = if f64::from(random::draw(key, taken)) < last.number(OPACITY) {
                            moved
                        } else {
                            plotted
                        };
                        taken += 1;
                    }
                    let mut place = plotted.place.truncate();
                    if let Some(camera) = &flame.camera {
                        place = project(camera, plotted.place, |n| random::draw(key, taken + n).into());
                        taken += 2;
                    }
                    let shade = palette_color(game(self.plan, index), block, plotted.position);
                    samples.push(Sample {
                        place: finish(
                            if is_lost || plotted.hidden > 0.0 { DVec2::NAN } else { place },
                            key,
                            taken,
                        ),
                        color: shade.map_or(color, |shade| tint + (1.0 - tint.w) * shade),
                        weight: function.number(OPACITY),
                    });
                }
            }
        }
        samples
    }

    /// Where each sample of each layer falls.
    pub fn places(&self, numbers: &[f64]) -> Vec<Vec<DVec2>> {
        let places = |layer: usize| {
            let block = &numbers[self.plan.layers[layer].block.clone()];
            self.samples(layer, numbers).iter().map(|sample| self.in_pixels(block, sample)).collect()
        };
        (0..self.artwork.flames.len()).map(places).collect()
    }

    /// A layer's pixels. A sample counts at the centre of the bin that it has in `held`, plus what it has
    /// moved since: so its choice of bin and pixels is fixed, and the pixels are smooth in `numbers`.
    pub fn painted(&self, index: usize, numbers: &[f64], samples: &[Sample], held: &[Vec<DVec2>]) -> Painted {
        let (flame, block) = (&self.artwork.flames[index], &numbers[self.plan.layers[index].block.clone()]);
        if let Some(figure) = &flame.figure {
            // Only learning has finer bins.
            let (pixels, penalty) =
                super::figures::painted(figure, block, self.size(), self.oversample > 1.0);
            return Painted { pixels, sums: Vec::new(), penalty };
        }
        let size = self.size().as_ivec2();
        let offsets =
            (0..3 * self.oversample as u32).map(|bin| (f64::from(bin) + 0.5) / self.oversample - 1.5);
        let kernel_area = (offsets.map(|d| (-2.0 * d * d).exp()).sum::<f64>() / self.oversample).powi(2);
        let unit = f64::from(size.max_element()).powi(2) / kernel_area / self.chains.samples() as f64;
        let mut sums = vec![(DVec4::ZERO, 0.0); size.element_product() as usize];
        for (sample, held) in samples.iter().zip(&held[index]) {
            if !held.abs().cmplt(DVec2::splat(1e6)).all() {
                continue;
            }
            let place = ((held * self.oversample).floor() + 0.5) / self.oversample
                + self.in_pixels(block, sample)
                - held;
            for neighbour in 0..9 {
                let pixel = held.floor().as_ivec2() + IVec2::new(neighbour % 3, neighbour / 3) - 1;
                if pixel.min_element() >= 0 && pixel.cmplt(size).all() {
                    let weight =
                        sample.weight * (-2.0 * place.distance_squared(pixel.as_dvec2() + 0.5)).exp();
                    let sum = &mut sums[(pixel.y * size.x + pixel.x) as usize];
                    *sum = (sum.0 + weight * sample.color, sum.1 + weight);
                }
            }
        }
        if let Some(mipmap) = super::quads::mipmap(self.plan, index) {
            sums = super::quads::densities(self, index, block, mipmap)
                .into_iter()
                .map(|color| color / unit)
                .map(|color| (color, color.w * f64::from(mipmap.weight_per_alpha)))
                .collect();
        }
        let peak = sums.iter().map(|sum| sum.1).fold(0.0, f64::max);
        let pixel = |(color, weight): (DVec4, f64)| {
            if weight > 0.0 {
                paint(flame, block, color / weight, [weight, peak, weight * unit])
            } else {
                DVec4::ZERO
            }
        };
        let exposure = if matches!(flame.tone, Tone::Density(_)) { block[TONE as usize].exp() } else { 1.0 };
        let exposed = sums.iter().map(|sum| sum.0 * unit * exposure).collect();
        Painted { pixels: sums.into_iter().map(pixel).collect(), sums: exposed, penalty: 0.0 }
    }

    pub fn layers(&self, numbers: &[f64], held: &[Vec<DVec2>]) -> Vec<Painted> {
        (0..self.artwork.flames.len())
            .map(|index| self.painted(index, numbers, &self.samples(index, numbers), held))
            .collect()
    }

    /// The layers over the background.
    pub fn composite(&self, numbers: &[f64], layers: &[Painted]) -> Vec<DVec4> {
        let background = DVec4::from_slice(numbers);
        let mut picture = vec![background.with_w(1.0) * background.w; self.size().element_product() as usize];
        for layer in layers {
            for (below, &above) in picture.iter_mut().zip(&layer.pixels) {
                *below = above + (1.0 - above.w) * *below;
            }
        }
        picture
    }

    pub fn picture(&self, numbers: &[f64], held: &[Vec<DVec2>]) -> Vec<DVec4> {
        self.composite(numbers, &self.layers(numbers, held))
    }
}

fn palette_color(game: &ChaosGame, block: &[f64], position: f64) -> Option<DVec4> {
    let (at, count) = game.palette?;
    let color = |index: f64| {
        let index = index.min(f64::from(count - 1)) as usize;
        let rgb = &block[at as usize + 3 * index..];
        game.palette_alphas.map_or(1.0, |at| block[at as usize + index])
            * DVec4::new(rgb[0], rgb[1], rgb[2], 1.0)
    };
    let place = (position * f64::from(count)).max(0.0);
    Some(color(place).lerp(color(place + 1.0), block[SMOOTH as usize] * place.fract()))
}

fn paint(flame: &Flame, block: &[f64], mean: DVec4, [weight, peak, density]: [f64; 3]) -> DVec4 {
    let tone = &block[TONE as usize..];
    match flame.tone {
        Tone::Peak => {
            // A sample of the paper's weighs 1 + 1/β + 1/β² + ...
            let each = block[SPEED as usize].recip();
            mean * (each * weight).ln_1p() / (each * peak).ln_1p()
        }
        Tone::Density(_) => mean * (1.0 - 1.0 / (1.0 + tone[0].exp() * density)),
        Tone::Flam3(_) => {
            let [brightness, contrast, gamma, threshold] = [tone[0].exp(), tone[1], tone[2], tone[3]];
            // A palette's alpha thins the samples before the logarithm, and a generator's after it.
            let (density, mean) =
                if flame.palette.is_some() { (mean.w * density, mean / mean.w) } else { (density, mean) };
            let world_density = density * (block[0] * block[3] - block[1] * block[2]).abs() / 4.0;
            let level = mean.w * brightness * contrast * 268.0 / 256.0 * (world_density / contrast).ln_1p();
            let share = (level / threshold).min(1.0);
            let alpha =
                share * level.powf(1.0 / gamma) + (1.0 - share) * level * threshold.powf(1.0 / gamma - 1.0);
            (mean / mean.w * alpha).min(DVec4::ONE)
        }
        _ => unreachable!("the reference lacks this tone"),
    }
}

/// The mean squared error of a pixel over black and over white.
pub fn squared_error(ours: DVec4, wanted: DVec4) -> f64 {
    let over = |color: DVec4, grey: f64| color.truncate() + grey * (1.0 - color.w);
    [0.0, 1.0].map(|grey| over(ours, grey).distance_squared(over(wanted, grey))).iter().sum::<f64>() / 6.0
}

pub fn loss(picture: &[DVec4], goal: &Goal) -> f64 {
    loss_by(squared_error, picture, goal)
}

/// The weighted sum of a function of two pixels, over each level of the goal.
pub fn loss_by(compare: impl Fn(DVec4, DVec4) -> f64, picture: &[DVec4], goal: &Goal) -> f64 {
    let error = |((&ours, wanted), &weight): ((&DVec4, &Vec4), &f32)| {
        f64::from(weight) * compare(ours, wanted.as_dvec4())
    };
    let mut total: f64 = picture.iter().zip(&goal.pixels).zip(&goal.weights).map(error).sum();
    for (side, weights) in [2, 4, 8, 16].into_iter().zip(&goal.coarse_weights) {
        let mut means = vec![(DVec4::ZERO, Vec4::ZERO); weights.len()];
        for (index, (ours, wanted)) in (0..).zip(picture.iter().zip(&goal.pixels)) {
            let square = UVec2::new(index % goal.size.x, index / goal.size.x) / side;
            let mean = &mut means[(square.y * goal.size.x.div_ceil(side) + square.x) as usize];
            *mean = (mean.0 + ours / f64::from(side * side), mean.1 + wanted / (side * side) as f32);
        }
        total += means.iter().map(|(ours, wanted)| (ours, wanted)).zip(weights).map(error).sum::<f64>();
    }
    total
}

/// A picture as it is delivered: RGBA bytes with straight alpha.
pub fn bytes(picture: Vec<DVec4>) -> Vec<u8> {
    let straight = |color: DVec4| {
        (255.0 * (color / color.w).with_w(color.w)).round().to_array().map(|value| value as u8)
    };
    picture.into_iter().flat_map(straight).collect()
}
