//! Keyframes that move by themselves, as flam3's `<motion>` elements and JWildfire's motion curves make them.
//!
//! They are lined up at rest. At each moment they are moved, and then blended like any others.

use std::borrow::Cow;
use std::sync::Arc;

use super::tracks::{Key, Layer, Part};
use crate::format::{Oscillations, Playback};
use crate::model::Artwork;
use crate::variation::Variations;

/// A time in a morph.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    /// The legs so far.
    pub phase: f32,
    /// The share of the whole morph so far.
    pub share: f32,
    pub is_loop: bool,
}

/// What moves one keyframe, each with the index of its flame.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyMotion {
    curves: Vec<(usize, Arc<Playback>)>,
    oscillations: Vec<(usize, Oscillations)>,
}

impl KeyMotion {
    /// Motion curves have a time of their own, so only those of a keyframe that `is_alone` are played.
    pub fn new(
        keyframe: &Artwork,
        is_alone: bool,
        registry: &Variations,
        warnings: &mut Vec<String>,
    ) -> Self {
        let mut motion = Self::default();
        for (index, flame) in keyframe.flames.iter().enumerate() {
            motion.curves.extend(Playback::of(flame).map(|curves| (index, curves.into())));
            motion.oscillations.extend(Oscillations::of(flame, registry, warnings).map(|own| (index, own)));
        }
        if !is_alone && !std::mem::take(&mut motion.curves).is_empty() {
            warnings.push("its motion curves are not played; they are when it is the only keyframe".into());
        }
        motion
    }

    fn moves(&self, flame: usize) -> bool {
        self.curves.iter().any(|(index, _)| *index == flame)
            || self.oscillations.iter().any(|(index, _)| *index == flame)
    }

    /// The keyframe at a moment. One that would be invalid there stays at rest.
    pub fn apply<'a>(&self, rest: &'a Key, moment: Moment, registry: &Variations) -> Cow<'a, Key> {
        if self.curves.is_empty() && self.oscillations.is_empty() {
            return Cow::Borrowed(rest);
        }
        let mut key = rest.clone();
        for (index, curves) in &self.curves {
            let Artwork { composition, flames, .. } = &mut key.original;
            if curves
                .apply(
                    &mut flames[*index],
                    composition,
                    curves.frame_at(moment.share, moment.is_loop),
                    registry,
                )
                .is_err()
            {
                return Cow::Borrowed(rest);
            }
        }
        for (index, oscillations) in &self.oscillations {
            oscillations.apply(&mut key.original, *index, moment.phase);
        }
        if key.original.validate().is_err() {
            return Cow::Borrowed(rest);
        }
        for layer in key.layers.iter_mut().filter(|layer| !layer.is_ghost) {
            if self.moves(layer.index) {
                match Layer::new(&key.original, layer.index, false, registry) {
                    // Layers of one look must have as many final generators.
                    Ok(Some(moved)) if moved.further_parts.len() != layer.further_parts.len() => {}
                    Ok(Some(moved)) => *layer = lined_up_like(moved, layer),
                    // Every weight has come down to 0, so for the moment it draws nothing.
                    _ => layer.is_ghost = true,
                }
            }
        }
        Cow::Owned(key)
    }
}

/// Gives a moved layer the order, the ghosts and the turns that it has at rest.
fn lined_up_like(mut moved: Layer, rest: &Layer) -> Layer {
    let place = |old: &Part| {
        let mut part = old.index.and_then(|index| moved.parts.get(index)).unwrap_or(old).clone();
        part.turn_near(old);
        Part { splits: old.splits, detour: old.detour, ..part }
    };
    moved.parts = rest.parts.iter().map(place).collect();
    moved.final_part.turn_near(&rest.final_part);
    moved.final_part.detour = rest.final_part.detour;
    moved.final_pose = moved.final_pose.near(rest.final_pose);
    moved.flame.copies.clone_from(&rest.flame.copies);
    Layer { look: rest.look.clone(), frame: rest.frame, is_steered: rest.is_steered, ..moved }
}
