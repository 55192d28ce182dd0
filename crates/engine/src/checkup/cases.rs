//! What the checks of the passes are made of, and those that need no kind of layer. Each lists the passes that its
//! result depends on, and they are chosen so that no two passes are in the same lists, as far as that can be.

use bevy_color::Srgba;
use bevy_math::{Affine2, UVec2, Vec3};

use super::{Reading, Task};
use crate::draw::DrawMethod::{self, Auto, Sample, Warp};
use crate::error::Result;
use crate::model::{Artwork, Composition, Flame, Root, Shape, Tone};
use crate::numbers::Role;
use crate::plan::Encoding;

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

pub const OUTPUT: &[&str] = &["composite", "output"];
pub const SAMPLED: &[&str] = &["sampler", "splat", "paint"];
pub const LOSS: &[&str] = &["composite", "loss", "reduce"];
pub const BACK_TO_SUMS: &[&str] = &["composite adjoint", "paint adjoint"];
pub const BACK_TO_CHAINS: &[&str] = &["splat adjoint", "sampler adjoint"];

pub fn check(name: &str, passes: &[&[&'static str]], task: Task) -> Check {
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

pub fn artwork(flames: impl IntoIterator<Item = Flame>) -> Artwork {
    // No channel is half-way between two bytes, where back ends may round either way.
    let background = Srgba::new(0.31, 0.52, 0.2, 0.91);
    // With more samples, each back end would cut a motif's into batches of its own.
    Artwork::new(Composition::new(UVec2::new(48, 36)).with_background(background).with_quality(30.0), flames)
}

pub fn draw(flame: Flame, method: DrawMethod) -> Task {
    Task::Draw(artwork([flame]), method, Encoding::default())
}

pub fn gradient(flame: Flame, is_wanted: fn(Role) -> bool) -> Task {
    Task::Learn(artwork([flame]), Reading::Gradient(is_wanted))
}

pub fn is_affine(role: Role) -> bool {
    matches!(role, Role::Affine(_))
}

/// Its chains contract, so the back ends stay together however they round.
pub fn flame(tone: Tone) -> Flame {
    Flame { tone, ..Flame::random(5, 1) }
}

pub fn plain() -> Flame {
    flame(Tone::default())
}

pub fn sampled() -> Check {
    check("a sampled picture", &[SAMPLED, OUTPUT], draw(plain(), Sample))
}

pub fn warped() -> Check {
    check("a warped picture", &[&["warp", "splat", "paint"], OUTPUT], draw(plain(), Warp))
}

pub fn affines() -> Check {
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
    Ok([without_layers(), Flame::checks_of_kinds()?].concat())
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

/// The checks of a figure's picture and gradient. `forward` and `adjoint` name its own passes.
pub fn of_figure(
    name: &str,
    figure: Flame,
    forward: &[&'static str],
    adjoint: &[&'static str],
) -> Vec<Check> {
    // Off the pixels' grid, where two lines would be equally near.
    let figure =
        Flame { final_affine: Affine2::from_cols_array(&[0.95, 0.07, -0.12, 0.88, 0.02, 0.04]), ..figure };
    let passes = [forward, LOSS, &["composite adjoint"], adjoint];
    vec![
        check(name, &[forward, OUTPUT], draw(figure.clone(), Auto)),
        check(&format!("the gradient of {name}"), &passes, gradient(figure, |role| role != Role::Background)),
    ]
}
