//! The samples that JWildfire loses when a chain overflows, or leaves the domain of a formula.
//!
//! It looks for a lost chain only every 1000 steps, and counts the steps between as samples. We start such a chain
//! again at once, so the same flame would be brighter here. A short chaos game by JWildfire's rule measures the share
//! of samples that is left, which becomes a factor on the flame's density.

use bevy_math::{Affine2, DVec2, DVec3, dvec2, dvec3};

use super::dialect::Dialect;
use super::element::Element;
use crate::error::Result;
use crate::format::draws::Draws;
use crate::math::weighted_index;
use crate::model::{Flame, Generator};
use crate::variation::{Arguments, Builder, Op, Program, Variations, apply_blend};

/// Our attribute of a `<flame>`, which keeps the share once it has been measured.
const SHARE: &str = "share_before_overflow";
/// JWildfire's steps from one look to the next, and those that a new chain takes unseen.
const ROUND: u32 = 1000;
const WARM_UP: u32 = 44;
/// A flame that loses no chain in so many rounds is taken to lose too few to matter.
const TRIAL_ROUNDS: u32 = 4;
/// These give the share to about a tenth of itself.
const ROUNDS: u32 = 100;
/// Bounds the time that one flame can take, to about a second.
const MOST_OPERATIONS: usize = 100_000_000;

/// The share that [`measure`] left in the flame.
pub(super) fn share(flame: &Element) -> Result<f64> {
    Ok(flame.number::<f64>(SHARE)?.filter(|&share| share > 0.0).unwrap_or(1.0).min(1.0))
}

/// Notes the share in `element`, if the flame is JWildfire's and loses samples.
pub(super) fn measure(element: &mut Element, flame: &Flame, registry: &Variations) {
    /// Less of a loss does not show through the logarithm.
    const NEARLY_ALL: f64 = 0.9;
    const LEAST: f64 = 0.001;
    if Dialect::of(element) == Dialect::JWildfire
        && element.get(SHARE).is_none()
        && flame.unsupported().is_empty()
        && let Some(share) = Game::new(flame, registry).map(|game| game.share()).filter(|&it| it < NEARLY_ALL)
    {
        element.set(SHARE, format!("{:.3}", share.max(LEAST)));
    }
}

/// The chaos game in double precision, as JWildfire plays it.
struct Game<'a> {
    generators: &'a [Generator],
    /// The variations of each.
    programs: Vec<Program>,
    /// Without one, a sample needs no finite z.
    has_camera: bool,
    random: Draws,
}

impl<'a> Game<'a> {
    /// Nothing for a flame whose variations are all affine.
    fn new(flame: &'a Flame, registry: &Variations) -> Option<Self> {
        flame.validate().ok()?;
        let programs = flame.generators.iter().map(|generator| program(generator, flame, registry).ok());
        let programs: Vec<_> = programs.collect::<Option<_>>()?;
        let (generators, has_camera) = (&flame.generators, flame.camera.is_some());
        let is_curved = !programs.iter().all(Program::is_affine);
        is_curved.then(|| Self { generators, programs, has_camera, random: Draws::default() })
    }

    fn choose(&self, last: usize) -> usize {
        let factors = self.generators[last].transitions.iter().chain(std::iter::repeat(&1.0));
        let weights =
            self.generators.iter().zip(factors).map(|(next, factor)| f64::from(next.weight * factor));
        weighted_index(weights.clone(), self.random.draw() * weights.sum::<f64>()).unwrap_or(0)
    }

    fn step(&self, index: usize, point: DVec3) -> DVec3 {
        let Generator { affine, post, depth_affines: depth, .. } = &self.generators[index];
        let point = through([*affine, depth.yz, depth.zx], point);
        let moved = self.programs[index].evaluate(|leaf| match leaf {
            Op::Input(axis @ 0..3) => point[axis as usize],
            _ => self.random.draw(),
        });
        through([*post, depth.yz_post, depth.zx_post], DVec3::from_slice(&moved))
    }

    /// At a pole JWildfire's formulas have guards of their own, so a chain is lost only if one beside it is too.
    fn step_past_poles(&self, index: usize, point: DVec3) -> DVec3 {
        const BESIDE: DVec3 = dvec3(1e-4, 3e-4, 0.0);
        let random = self.random.clone();
        let moved = self.step(index, point);
        if moved.is_finite() || !point.is_finite() {
            return moved;
        }
        self.random.rewind(&random);
        self.step(index, point + BESIDE)
    }

    fn share(&self) -> f64 {
        let step_cost =
            self.generators.len() + self.programs.iter().map(|it| it.ops.len()).max().unwrap_or(0);
        let rounds = ROUNDS.min((MOST_OPERATIONS / step_cost / ROUND as usize) as u32);
        let start = || dvec3(2.0 * self.random.draw() - 1.0, 2.0 * self.random.draw() - 1.0, 0.0);
        let is_lost =
            |point: DVec3| !if self.has_camera { point.is_finite() } else { point.truncate().is_finite() };
        let (mut point, mut generator, mut lost) = (DVec3::NAN, 0, 0);
        for round in 0..rounds {
            if round == TRIAL_ROUNDS && lost == 0 {
                break;
            }
            let mut unseen = 0;
            if !point.is_finite() {
                (point, unseen) = (start(), WARM_UP);
            }
            for step in 0..unseen + ROUND {
                generator = self.choose(generator);
                let moved = self.step_past_poles(generator, point);
                // The step that loses a chain is no sample of ours either. A blur can bring a lost chain back.
                lost += u32::from(step >= unseen && is_lost(point) && is_lost(moved));
                point = moved;
            }
        }
        1.0 - f64::from(lost) / f64::from(rounds.max(1) * ROUND)
    }
}

/// A generator's variations, from x, y and z to the same.
fn program(generator: &Generator, flame: &Flame, registry: &Variations) -> Result<Program> {
    let blend = generator.variations.iter().map(|used| registry.resolve(used)).collect::<Result<Vec<_>>>()?;
    let builder = Builder::default();
    let point = std::array::from_fn(|axis| builder.input(axis as u32));
    let moved = apply_blend(&builder, &blend, point, |index| {
        let used = &generator.variations[index];
        let value = |(name, default)| used.parameters.get(name).copied().unwrap_or(default);
        Arguments {
            weight: builder.constant(used.weight),
            affine: generator.affine.to_cols_array().map(|number| builder.constant(number)).into(),
            parameters: blend[index].parameters().map(|own| builder.constant(value(own))).collect(),
            keeps_depth: flame.keeps_depth,
        }
    });
    Ok(builder.finish(&moved[..3]))
}

/// Applies the affines of (x, y), (y, z) and (x, z) in turn.
fn through([xy, yz, zx]: [Affine2; 3], point: DVec3) -> DVec3 {
    // The identity is skipped, as it would spread an infinite z to x and y.
    let apply = |affine: Affine2, point: DVec2| {
        if affine == Affine2::IDENTITY { point } else { affine.as_daffine2().transform_point2(point) }
    };
    let DVec2 { x, y } = apply(xy, point.truncate());
    let DVec2 { x: y, y: z } = apply(yz, dvec2(y, point.z));
    let DVec2 { x, y: z } = apply(zx, dvec2(x, z));
    dvec3(x, y, z)
}
