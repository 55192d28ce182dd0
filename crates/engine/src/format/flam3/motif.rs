//! A motif and its copies as one plain flame, which is all that flam3 has.
//!
//! Transitions (xaos) send the chain round a cycle, of which only the copy is seen:
//!
//! ```text
//! a step of the motif → a copy → that copy's inverse → a step of the motif ...
//! ```
//!
//! A motif with transitions, opacities or a final generator of its own cannot be picked up where it
//! was left. It runs afresh for each sample instead: `STAGES steps → [final generators] → a copy`.
//!
//! A copy takes the palette position `t` to `(k + t) / K`, the k'th of `K` short ramps of the palette.

use bevy_math::{Affine2, Vec3};

use super::nearest;
use crate::error::Result;
use crate::gradients::ENTRIES;
use crate::math::cluster_colors;
use crate::model::{Flame, Generator, Motif, MotifCopy, Palette, limits};

/// Steps in which a motif forgets where the last copy left the chain.
const STAGES: usize = 16;
/// The most ramps. Each still has four entries for the motif's own colours.
const MOST_RAMPS: usize = 64;

fn ramp_palette(own: &Palette, colors: &[Vec3], own_colors: f32) -> Palette {
    /// Points at which the motif's palette is averaged, for each entry.
    const POINTS: usize = 16;
    let (len, last) = (ENTRIES / colors.len(), own.colors.len() - 1);
    let own_at = |position: f32| {
        let place = position * own.colors.len() as f32;
        let [before, after] = [0, 1].map(|next| Vec3::from(own.colors[(place as usize + next).min(last)]));
        before.lerp(after, f32::from(own.smooth) * place.fract())
    };
    let entry = |index: usize| {
        let position = |point: usize| ((index % len * POINTS + point) as f32 + 0.5) / (len * POINTS) as f32;
        let own = (0..POINTS).map(|point| own_at(position(point))).sum::<Vec3>() / POINTS as f32;
        let color = colors[index / len];
        color.lerp(color.length() / 3.0_f32.sqrt() * own, own_colors).to_array()
    };
    Palette::new((0..ENTRIES).map(entry))
}

/// Collects generators, each with those that may follow it.
#[derive(Default)]
struct Cycle(Vec<Generator>);

impl Cycle {
    /// The generators from number `first` on may follow, with these factors on their weights.
    fn push(&mut self, generator: Generator, opacity: f32, first: usize, factors: impl Iterator<Item = f32>) {
        let transitions = std::iter::repeat_n(0.0, first).chain(factors).collect();
        self.0.push(Generator {
            opacity,
            transitions,
            foreign: Default::default(),
            locks: Default::default(),
            ..generator
        });
    }

    fn finish(mut self) -> Vec<Generator> {
        let count = self.0.len();
        self.0.iter_mut().for_each(|generator| generator.transitions.resize(count, 0.0));
        self.0
    }
}

/// Whether a motif's chain can be picked up again after a copy, by that copy's inverse.
fn is_resumable(flame: &Flame) -> bool {
    flame.final_generator.is_none()
        && !flame.has_transitions()
        && flame.generators.iter().all(|generator| generator.opacity == 1.0)
}

/// The xforms that flam3 needs for so many copies of a motif.
fn xforms(flame: &Flame, copies: usize) -> usize {
    let finals = flame.final_generator.as_ref().map_or(0, |_| 1 + flame.further_finals.len());
    if is_resumable(flame) {
        flame.generators.len() + 2 * copies
    } else {
        STAGES * flame.generators.len() + finals + copies
    }
}

/// How many copies of this motif one plain flame can hold.
pub fn most_copies_for_flam3(flame: &Flame) -> usize {
    (limits::GENERATORS as usize).saturating_sub(xforms(flame, 0)) / (xforms(flame, 1) - xforms(flame, 0))
}

/// Fails if [`flatten`] would have to leave copies out.
pub fn check_copies_fit_flam3(flame: &Flame) -> Result<()> {
    let count = if flame.copies.is_empty() { 0 } else { xforms(flame, flame.copies.len()) };
    limits::check("the number of xforms that flam3 needs for these copies", count as u64, limits::GENERATORS)
}

/// The plain flame that draws what a flame with copies does. Any other is given back as it is.
///
/// # Errors
/// If it would have too many generators, or a number that overflows.
pub fn flatten(mut flame: Flame, notes: &mut Vec<String>) -> Result<Flame> {
    if flame.copies.is_empty() {
        return Ok(flame);
    }
    let (motif, mut copies) = (std::mem::take(&mut flame.motif), std::mem::take(&mut flame.copies));
    copies.retain(|copy| copy.share() > 0.0 && (copy.affine() * motif.frame).inverse().is_finite());
    if copies.is_empty() || flame.generators.is_empty() {
        return Ok(Flame { generators: Vec::new(), ..flame });
    }
    let own_palette = flame.palette.take().unwrap_or_else(|| nearest::palette(&mut flame, notes));
    if !own_palette.is_opaque() {
        notes.push("the alpha of its motif's palette is left out".into());
    }
    let (is_resumable, most) = (is_resumable(&flame), most_copies_for_flam3(&flame).max(1));
    if copies.len() > most {
        notes.push(format!(
            "flam3 can hold {most} of its {} copies, so the faintest are left out; `fit --style flam3` learns within that limit",
            copies.len()
        ));
        let light = |copies: &[MotifCopy]| copies.iter().map(MotifCopy::share).sum::<f32>();
        let before = light(&copies);
        copies.sort_by(|a, b| b.share().total_cmp(&a.share()));
        copies.truncate(most);
        flame.tone.scale_density(light(&copies) / before);
    }
    check_copies_fit_flam3(&Flame { copies: copies.clone(), ..flame.clone() })?;
    let (own, further) = (std::mem::take(&mut flame.generators), std::mem::take(&mut flame.further_finals));
    let finals: Vec<Generator> =
        flame.final_generator.take().map_or(Vec::new(), |first| [vec![first], further].concat());
    let stages = if is_resumable { 1 } else { STAGES };
    let first_copy = stages * own.len() + finals.len();

    let all = |count: usize| std::iter::repeat_n(1.0, count);
    let mut cycle = Cycle::default();
    for (stage, generator) in
        (1..=stages).flat_map(|stage| own.iter().map(move |generator| (stage, generator)))
    {
        // The last step is the one that is seen, so there opacity is in the chance of being picked.
        let weight = generator.weight * if stage == stages { generator.opacity.max(1e-6) } else { 1.0 };
        let (step, next) = (generator.clone().with_weight(weight), stage * own.len());
        match (stage < stages, finals.first()) {
            (true, _) => cycle.push(step, 0.0, next, (0..own.len()).map(|next| generator.transition(next))),
            (false, Some(_)) => cycle.push(step, 0.0, next, all(1)),
            (false, None) => cycle.push(step, 0.0, next, all(copies.len())),
        }
    }
    for (next, last) in (stages * own.len() + 1..).zip(finals) {
        cycle.push(last.with_weight(1.0), 0.0, next, all(if next == first_copy { copies.len() } else { 1 }));
    }
    let weighted = |copy: &MotifCopy| (Vec3::from(copy.color).clamp(Vec3::ZERO, Vec3::ONE), copy.share());
    let wanted: Vec<(Vec3, f32)> = copies.iter().map(weighted).collect();
    // The colour of each ramp, and the ramp of each copy.
    let (colors, members) =
        cluster_colors(&wanted, wanted[0].0, copies.len().next_power_of_two().clamp(2, MOST_RAMPS));
    let (ramp_count, largest) =
        (colors.len() as f32, copies.iter().map(MotifCopy::share).fold(0.0, f32::max));
    let mapping = |affine: Affine2, index: usize, palette_speed: f32| Generator {
        palette_position: members[index] as f32 / (ramp_count - 1.0),
        palette_speed,
        ..Generator::new(affine)
    };
    for (index, copy) in copies.iter().enumerate() {
        let seen = mapping(copy.affine() * motif.frame, index, 1.0 - ramp_count.recip())
            .with_weight(copy.share() / largest);
        let (next, choices) =
            if is_resumable { (first_copy + copies.len() + index, 1) } else { (0, own.len()) };
        cycle.push(seen, 1.0, next, all(choices));
    }
    for (index, copy) in copies.iter().enumerate().filter(|_| is_resumable) {
        cycle.push(
            mapping((copy.affine() * motif.frame).inverse(), index, 1.0 - ramp_count),
            0.0,
            0,
            all(own.len()),
        );
    }

    let steps = if is_resumable { 3.0 } else { (first_copy - stages * own.len() + stages + 1) as f32 };
    let total: f32 = own.iter().map(|generator| generator.weight).sum();
    let seen = own.iter().map(|generator| generator.weight * generator.opacity).sum::<f32>()
        / total.max(f32::MIN_POSITIVE);
    // Density counts the hidden steps too, and no longer the motif's own opacity.
    flame.tone.scale_density(steps * seen.max(1e-3));
    note_losses(&motif, copies.len() > colors.len(), steps, notes);
    let palette = Some(ramp_palette(&own_palette, &colors, motif.own_colors));
    // What the motif's own file said, such as which xform is solo, is not about these generators.
    let plain = Flame { generators: cycle.finish(), palette, foreign: Default::default(), ..flame };
    plain.validate().map(|()| plain)
}

fn note_losses(motif: &Motif, shares_colors: bool, steps: f32, notes: &mut Vec<String>) {
    if motif.glow > 0.0 || motif.vignette > 0.0 {
        notes.push(
            "flam3 has no glow or vignette for a motif; `fit --style flam3` learns without them".into(),
        );
    }
    if shares_colors {
        notes.push(format!(
            "the copies share {MOST_RAMPS} colours, and one step in {steps} is seen, so it needs more quality"
        ));
    }
}
