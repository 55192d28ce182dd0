//! The copies of a motif in a morph. Each flies to a partner nearby; one that has none fades.

use bevy_color::prelude::*;
use bevy_math::Vec3;

use super::matching;
use super::mix::{Mix, perceptual};
use super::tracks::Layer;
use crate::model::{Motif, MotifCopy};

/// Matching takes time in the cube of the copies, so more than this are matched strip by strip.
const STRIP: usize = 384;
// Beside squared distances in picture space.
const SCALE_COST: f32 = 0.1;
const COLOR_COST: f32 = 0.1;

fn cost(from: &MotifCopy, to: &MotifCopy) -> f32 {
    from.position.distance_squared(to.position)
        + SCALE_COST * (from.scale / to.scale).ln().powi(2)
        + COLOR_COST * Vec3::from(from.color).distance_squared(to.color.into())
}

fn ghost(copy: &MotifCopy) -> MotifCopy {
    MotifCopy { weight: 0.0, ..copy.clone() }
}

/// `copies` in the order of their partners in `last`, with ghosts for those of `last` that have none.
pub(super) fn follow(last: &[MotifCopy], copies: &[MotifCopy]) -> Vec<MotifCopy> {
    let mut tracks: Vec<MotifCopy> = last.iter().map(ghost).collect();
    // A copy cannot turn into its mirror image without becoming a line.
    for mirrored in [false, true] {
        let [from, to] = [last, copies].map(|all| {
            let mut alike: Vec<usize> =
                (0..all.len()).filter(|&index| all[index].mirrored == mirrored).collect();
            alike.sort_by(|&a, &b| all[a].position.x.total_cmp(&all[b].position.x));
            alike
        });
        let strips = from.len().max(to.len()).div_ceil(STRIP);
        for strip in 0..strips {
            let [from, to] =
                [&from, &to].map(|all| &all[strip * all.len() / strips..(strip + 1) * all.len() / strips]);
            let partners =
                matching::cheapest(from.len(), to.len(), |old, new| cost(&last[from[old]], &copies[to[new]]));
            for (copy, partner) in to.iter().map(|&index| copies[index].clone()).zip(partners) {
                let Some(track) = partner.map(|partner| from[partner]) else {
                    tracks.push(copy);
                    continue;
                };
                // The short way round.
                let turn = (copy.rotation - last[track].rotation + 180.0).rem_euclid(360.0) - 180.0;
                tracks[track] = MotifCopy { rotation: last[track].rotation + turn, ..copy };
            }
        }
    }
    tracks
}

/// Adds ghosts of the copies that first appear in `next`.
pub(super) fn anticipate(copies: &mut Vec<MotifCopy>, next: &[MotifCopy]) {
    copies.extend(next.iter().skip(copies.len()).map(ghost));
}

/// Scales the weights so that the copies' shares sum to 1. Two layers then count alike in a blend.
pub(super) fn normalized(copies: &[MotifCopy]) -> Vec<MotifCopy> {
    let total = copies.iter().map(MotifCopy::share).sum::<f32>().max(f32::MIN_POSITIVE);
    copies.iter().map(|copy| MotifCopy { weight: copy.weight / total, ..copy.clone() }).collect()
}

pub(super) fn motif(layers: &Mix<Layer>) -> Motif {
    let motifs = layers.map(|layer| &layer.flame.motif);
    Motif {
        frame: layers.affine(|layer| layer.frame),
        vignette: motifs.mean(|motif| motif.vignette),
        glow: motifs.mean(|motif| motif.glow),
        own_colors: motifs.mean(|motif| motif.own_colors),
        ..Default::default()
    }
}

/// The copies' shapes come from all `layers`, and their weights and colours from those that are `alike`.
/// A rotation loop turns each copy about its own centre by `angle`.
pub(super) fn blend(layers: &Mix<Layer>, alike: &Mix<Layer>, angle: f32) -> Vec<MotifCopy> {
    let copy = |track: usize| {
        let copies = layers.map(|layer| &layer.flame.copies[track]);
        let inks = alike.map(|layer| &layer.flame.copies[track]);
        let [x, y, rotation] = copies.pulled(|copy| [copy.position.x, copy.position.y, copy.rotation]);
        MotifCopy {
            rotation: rotation + angle.to_degrees(),
            stretch: copies.pulled(|copy| copy.stretch.to_array()).into(),
            mirrored: copies.leader().mirrored,
            weight: inks.mean(|copy| copy.weight),
            color: inks
                .color(|copy| perceptual(Srgba::from_f32_array_no_alpha(copy.color)))
                .to_f32_array_no_alpha(),
            ..MotifCopy::new([x, y].into(), copies.geometric_mean(|copy| copy.scale))
        }
    };
    (0..layers.leader().flame.copies.len()).map(copy).collect()
}
