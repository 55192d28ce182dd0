//! Keyframes that move by themselves, as flam3's `<motion>` elements make them.
//!
//! They are lined up at rest. At each moment they are moved, and then blended like any others.

use std::borrow::Cow;

use super::tracks::{Key, Layer, Part};
use crate::format::Oscillations;
use crate::model::Artwork;
use crate::variation::Variations;

/// The oscillations of one keyframe, each with the index of its flame.
#[derive(Clone, Debug, Default)]
pub(super) struct KeyMotion(Vec<(usize, Oscillations)>);

impl KeyMotion {
    pub fn new(keyframe: &Artwork, registry: &Variations, warnings: &mut Vec<String>) -> Self {
        let flames = keyframe.flames.iter().enumerate();
        Self(
            flames
                .filter_map(|(index, flame)| Some((index, Oscillations::of(flame, registry, warnings)?)))
                .collect(),
        )
    }

    /// The keyframe after `phase` loops. One that would be invalid there stays at rest.
    pub fn apply<'a>(&self, rest: &'a Key, phase: f32, registry: &Variations) -> Cow<'a, Key> {
        if self.0.is_empty() {
            return Cow::Borrowed(rest);
        }
        let mut key = rest.clone();
        for (index, oscillations) in &self.0 {
            oscillations.apply(&mut key.original, *index, phase);
        }
        if key.original.validate().is_err() {
            return Cow::Borrowed(rest);
        }
        for layer in key.layers.iter_mut().filter(|layer| !layer.is_ghost) {
            if self.0.iter().any(|(index, _)| *index == layer.index) {
                match Layer::new(&key.original, layer.index, false, registry) {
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
        part
    };
    moved.parts = rest.parts.iter().map(place).collect();
    moved.final_part.turn_near(&rest.final_part);
    moved.final_pose = moved.final_pose.near(rest.final_pose);
    moved.flame.copies.clone_from(&rest.flame.copies);
    Layer { look: rest.look.clone(), frame: rest.frame, ..moved }
}
