//! The checks of the passes and their adjoints. Each lists the passes that its result depends on, and they are
//! chosen so that no two passes are in the same lists, as far as that can be.

use bevy_color::Srgba;
use bevy_math::{Affine2, UVec2, Vec2, Vec3};

use super::{Reading, Task};
use crate::draw::DrawMethod::{self, Auto, Sample, Warp};
use crate::error::Result;
use crate::model::{
    Artwork, Composition, Contribution, DensityTone, FilterShape, Flam3Tone, Flame, FlameCamera, Generator,
    JuliaSet, LSystem, Palette, Placement, Root, Shape, SimilarCurve, Tint, Tone, Variation,
};
use crate::plan::layout::Role;
use crate::plan::{Encoding, PictureDepth};

/// The shares by which the back ends may differ. They round sums differently, and a GPU's sines and logarithms
/// are coarser. A broken pass is off by far more.
const PICTURE: f64 = 0.01;
pub(super) const GRADIENT: f64 = 0.03;

/// What the difference in a group of numbers is held against, if the group itself is near 0.
#[derive(Clone, Copy)]
pub enum Floor {
    /// This share of the length of all groups together.
    OfAll(f64),
    /// This share of the median group's length.
    OfMedian(f64),
}

#[derive(Clone)]
pub struct Check {
    pub name: String,
    pub passes: Vec<&'static str>,
    pub task: Task,
    pub tolerance: f64,
    pub floor: Floor,
    /// If it is a batch: a check for each member. They run only if it fails, to find the one at fault.
    pub parts: Vec<Check>,
}

const OUTPUT: &[&str] = &["composite", "output"];
const SAMPLED: &[&str] = &["sampler", "splat", "paint"];
const LOSS: &[&str] = &["composite", "loss", "reduce"];
const BACK_TO_SUMS: &[&str] = &["composite adjoint", "paint adjoint"];
const BACK_TO_CHAINS: &[&str] = &["splat adjoint", "sampler adjoint"];

fn check(name: &str, passes: &[&[&'static str]], task: Task) -> Check {
    let tolerance = if matches!(task, Task::Learn(_, Reading::Gradient(_))) { GRADIENT } else { PICTURE };
    Check {
        name: name.into(),
        passes: passes.concat(),
        task,
        tolerance,
        floor: Floor::OfAll(1e-3),
        parts: Vec::new(),
    }
}

pub(super) fn artwork(flames: impl IntoIterator<Item = Flame>) -> Artwork {
    // No channel is half-way between two bytes, where back ends may round either way.
    let background = Srgba::new(0.31, 0.52, 0.2, 0.91);
    // With more samples, each back end would cut a motif's into batches of its own.
    Artwork::new(Composition::new(UVec2::new(48, 36)).with_background(background).with_quality(30.0), flames)
}

fn draw(flame: Flame, method: DrawMethod) -> Task {
    Task::Draw(artwork([flame]), method, Encoding::default())
}

fn gradient(flame: Flame, is_wanted: fn(Role) -> bool) -> Task {
    Task::Learn(artwork([flame]), Reading::Gradient(is_wanted))
}

fn is_affine(role: Role) -> bool {
    matches!(role, Role::Affine(_))
}

/// Its chains contract, so the back ends stay together however they round.
fn flame(tone: Tone) -> Flame {
    Flame { tone, ..Flame::random(5, 1) }
}

fn plain() -> Flame {
    flame(Tone::default())
}

fn sampled() -> Check {
    check("a sampled picture", &[SAMPLED, OUTPUT], draw(plain(), Sample))
}

fn warped() -> Check {
    check("a warped picture", &[&["warp", "splat", "paint"], OUTPUT], draw(plain(), Warp))
}

fn affines() -> Check {
    let passes = [SAMPLED, LOSS, BACK_TO_SUMS, BACK_TO_CHAINS];
    check("the gradient of affines", &passes, gradient(plain(), is_affine))
}

fn optimizer() -> Check {
    check("a step of the optimizer", &[&["optimizer"]], Task::Learn(artwork([]), Reading::Moves))
}

/// What every picture and every fit needs. Its shaders are those of a default fit.
pub fn brief() -> Vec<Check> {
    vec![sampled(), warped(), affines(), optimizer()]
}

/// Every pass and every adjoint.
pub fn passes() -> Result<Vec<Check>> {
    Ok([without_layers(), flames(), rich_flames(), motifs(), figures()?].concat())
}

fn without_layers() -> Vec<Check> {
    let of_background = Task::Learn(artwork([]), Reading::Gradient(|role| role == Role::Background));
    let roots = [Vec3::new(0.5, 0.1, -0.2), Vec3::new(-0.3, 0.4, 0.6)].map(|place| Root::new(place, 1.3));
    vec![
        check("the background", &[&["output"]], Task::Draw(artwork([]), Auto, Encoding::default())),
        check("the loss", &[&["loss", "reduce"]], Task::Learn(artwork([]), Reading::Loss)),
        check("the gradient of the background", &[&["loss", "reduce"]], of_background),
        optimizer(),
        check("a shape's field", &[&["field"]], Task::Field(Shape { iterations: 2, ..Shape::new(roots) })),
    ]
}

fn flames() -> Vec<Check> {
    let peaks = |method| Task::Peaks(artwork([flame(Tone::Peak)]), method);
    let gained = flame(Tone::Density(DensityTone { scale: 12, ..DensityTone::default() }));
    let estimated =
        flame(Tone::Flam3(Flam3Tone { brightness: 1.2, estimator_radius: 3.0, ..Flam3Tone::default() }));
    let graded = Tone::Flam3(Flam3Tone {
        brightness: 1.2,
        estimator_radius: 0.0,
        jwildfire_filter: true,
        filter_shape: FilterShape::MitchellSmooth,
        filter_radius: 0.75,
        antialias_amount: 0.5,
        antialias_radius: 0.5,
        color_gain: [1.2, 0.9, 0.7],
        saturation: 0.8,
        curves: vec![[0.0; 3], [0.4, 0.5, 0.6], [1.0; 3]],
        ..Flam3Tone::default()
    });
    let contribution = Contribution { adds_to_below: true, share: 2.0, density: 0.7, color_gain: 0.8 };
    let upper = Flame { tone: graded.clone(), contribution, ..Flame::random(5, 2) };
    // The round filter takes the place of a part of the splat, which the top layer runs.
    let added = artwork([flame(graded), upper, plain()]);
    let mut floats = artwork([flame(Tone::Peak)]);
    floats.composition.background = Srgba::NONE;
    let floats = Task::Draw(floats, Sample, Encoding::of_file(PictureDepth::Float));
    // This generator gives 0 / 0.
    let mut wild = plain();
    wild.generators.push(Generator::default().with_variations([Variation::new("mobius", 1.0)]));
    let side_by_side = artwork([1, 2, 3].map(|seed| Flame::random(5, seed)));
    let mut mixed = Flame::random(6, 2);
    for (generator, name) in
        mixed.generators.iter_mut().zip(["sinusoidal", "swirl", "bubble", "waves", "handkerchief", "ex"])
    {
        generator.variations.push(Variation::new(name, 0.1));
    }
    let all = [SAMPLED, LOSS, BACK_TO_SUMS, BACK_TO_CHAINS];
    vec![
        check("the peak of samples", &[&["sampler", "splat"]], peaks(Sample)),
        check("the peak of a warp", &[&["warp", "splat"]], peaks(Warp)),
        sampled(),
        warped(),
        check("generators of different variations", &[SAMPLED, OUTPUT, &["variations"]], draw(mixed, Sample)),
        check("gains", &[SAMPLED, OUTPUT, &["gain"]], draw(gained, Sample)),
        check("density estimation", &[SAMPLED, OUTPUT, &["estimator"]], draw(estimated, Sample)),
        check(
            "layers that add up",
            &[SAMPLED, OUTPUT, &["gather", "round filter"]],
            Task::Draw(added, Sample, Encoding::default()),
        ),
        check("a float picture", &[SAMPLED, OUTPUT, &["encode"]], floats),
        check(
            "the gradient of the tone",
            &[SAMPLED, LOSS, BACK_TO_SUMS],
            gradient(plain(), |role| role == Role::Exposure),
        ),
        affines(),
        check("the gradient of colours", &all, gradient(plain(), |role| role == Role::Color)),
        check("layers side by side", &all, Task::Learn(side_by_side, Reading::Gradient(is_affine))),
        check("chains that reach NaN", &[&all.concat(), &["restart"]], gradient(wild, is_affine)),
    ]
}

/// A flame whose chains carry depth, a palette position and a tint.
fn rich_flames() -> Vec<Check> {
    let colors = [[0.9, 0.2, 0.1], [0.2, 0.8, 0.3], [0.1, 0.3, 0.9]];
    let mut rich = Flame {
        palette: Some(Palette { smooth: true, ..Palette::new(colors) }),
        keeps_depth: true,
        ..plain()
    };
    for (generator, index) in rich.generators.iter_mut().zip(0_u8..) {
        generator.palette_position = 0.13 * f32::from(index);
        generator.depth_affines.yz =
            Affine2::from_scale_angle_translation(Vec2::new(1.0, 0.5), 0.3, 0.1 * Vec2::Y);
    }
    rich.generators[1].tint = Some(Tint::new([1.0, 0.8, 0.2], 0.6));
    rich.camera = Some(FlameCamera::new(35.0, 20.0).with_perspective(0.2).with_depth_of_field(0.1, 0.0));
    let passes = [SAMPLED, LOSS, BACK_TO_SUMS, BACK_TO_CHAINS, &["depth", "depth adjoint"]];
    vec![
        check("a 3D flame", &[SAMPLED, OUTPUT, &["depth"]], draw(rich.clone(), Sample)),
        check("the gradient of a 3D flame", &passes, gradient(rich.clone(), is_affine)),
        check(
            "the gradient of its palette positions",
            &passes,
            gradient(rich, |role| role == Role::PalettePosition),
        ),
    ]
}

fn motifs() -> Vec<Check> {
    let motif = || plain().with_copies(7);
    let passes = [SAMPLED, LOSS, BACK_TO_SUMS, &["motif", "splat adjoint", "motif adjoint"]];
    vec![
        check("a sampled motif", &[SAMPLED, OUTPUT, &["motif"]], draw(motif(), Sample)),
        check("a warped motif", &[SAMPLED, OUTPUT, &["warp"]], draw(motif(), Warp)),
        check("the gradient of copies", &passes, gradient(motif(), |role| matches!(role, Role::Copy(_)))),
    ]
}

fn figures() -> Result<Vec<Check>> {
    let julia = JuliaSet { iterations: 7, ..JuliaSet::new(Vec2::new(-0.61, 0.43)) };
    let points = [(-0.83, 0.41), (-0.31, 0.22), (-0.12, -0.47), (0.13, 0.18), (0.79, 0.33)].map(Vec2::from);
    let mut curve = SimilarCurve { depth: 2, ..SimilarCurve::through(&points) };
    let mut system = LSystem::new("FX", ["X=[+FX]-F[-F]+X", "F=FF"], 37.0, 3)?;
    system.placement = Placement::new(Vec2::new(-0.77, 0.13), 0.093, -11.0);
    (curve.pen.width, system.pen.width) = (0.1, 0.05);
    // Off the pixels' grid, where two lines would be equally near.
    let final_affine = Affine2::from_cols_array(&[0.95, 0.07, -0.12, 0.88, 0.02, 0.04]);
    let both = |name: &str, figure: Flame, forward: &[&'static str], adjoint: &[&'static str]| {
        let figure = Flame { final_affine, ..figure };
        let passes = [forward, LOSS, &["composite adjoint"], adjoint];
        [
            check(name, &[forward, OUTPUT], draw(figure.clone(), Auto)),
            check(
                &format!("the gradient of {name}"),
                &passes,
                gradient(figure, |role| role != Role::Background),
            ),
        ]
    };
    Ok([
        both("a Julia set", julia.into(), &["julia"], &["julia adjoint"]),
        both("a curve", curve.into(), &["curve", "strokes"], &["curve adjoint", "strokes adjoint"]),
        both("an L-system", system.into(), &["lsystem", "strokes"], &["lsystem adjoint", "strokes adjoint"]),
    ]
    .concat())
}
