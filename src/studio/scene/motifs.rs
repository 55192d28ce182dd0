//! Layers that are motifs: making one, swapping its flame, and making it a plain flame again.

use std::sync::LazyLock;

use bevy::math::Affine2;
use bevy::prelude::*;

use super::learners::{self, FEWEST_GENERATORS, FreshStart, Starter};
use super::{edits, nodes, selection, variants};
use crate::studio::notices::Outcome;
use crate::{Artwork, Composition, Flame, Tone};

/// Samples a pixel. Hundreds of copies share them, so a motif needs more than a plain flame.
pub const QUALITY: f32 = 400.0;
/// The motif for a user who has not picked one.
const DEFAULT: &str = "silk";

/// The built-in motifs as plain flames, read once.
pub static BUILT_IN: LazyLock<Vec<Flame>> =
    LazyLock::new(|| Flame::motif_names().filter_map(|name| Flame::motif(name).ok()).collect());

/// The last flame that the user had made, drawn or opened. It stays on offer while other motifs are tried.
#[derive(Resource, Default)]
pub struct OwnMotif(pub Option<Flame>);

/// Keeps the selected flame as the [`OwnMotif`], unless it is the paint of a fit.
pub fn remember_own(world: &mut World) {
    let chosen = selection::get(world);
    let is_fit = |flame: &Flame| flame.palette.is_none() && flame.generators.len() >= FEWEST_GENERATORS;
    let is_plain = |flame: &&Flame| flame.copies.is_empty() && flame.figure.is_none() && !is_fit(flame);
    if let Some(flame) = chosen.flame.and_then(|flame| world.get::<Flame>(flame)).filter(is_plain).cloned() {
        world.resource_mut::<OwnMotif>().0 = Some(flame);
    }
}

/// What a picture can be learned with.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// Layers of plain flames.
    Painted,
    /// The built-in motif that learning finds best.
    Auto,
    /// The user's [`OwnMotif`].
    Own,
    /// By its place in [`BUILT_IN`].
    BuiltIn(usize),
}

impl Look {
    /// Nothing, for a motif that is not on offer.
    pub fn of(world: &World, flame: &Flame) -> Option<Self> {
        let own = world.resource::<OwnMotif>().0.as_ref();
        if flame.copies.is_empty() {
            Some(Self::Painted)
        } else if flame.motif.is_auto() {
            Some(Self::Auto)
        } else if own.is_some_and(|own| own.generators == flame.generators) {
            Some(Self::Own)
        } else {
            BUILT_IN.iter().position(|known| known.name == flame.name).map(Self::BuiltIn)
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Painted => "Painted",
            Self::Auto => "Auto",
            Self::Own => "Your flame",
            Self::BuiltIn(index) => BUILT_IN[index].name.as_str(),
        }
    }

    /// Its motif, without copies.
    pub fn flame(self, world: &World) -> Option<Flame> {
        match self {
            Self::Painted => None,
            Self::Auto => Some(Flame::auto_motif()),
            Self::Own => world.resource::<OwnMotif>().0.clone(),
            Self::BuiltIn(index) => BUILT_IN.get(index).cloned(),
        }
    }
}

pub fn is_in(artwork: &Artwork) -> bool {
    artwork.flames.iter().any(|flame| !flame.copies.is_empty())
}

/// A layer's motif as a flame of its own, in the middle of the picture.
pub fn plain(layer: &Flame) -> Flame {
    let mut flame = Flame::default().with_motif(layer.clone());
    (flame.final_affine, flame.motif) = (flame.motif.frame, default());
    // The layer's tone suits the sum of its copies, and not one alone.
    let known = BUILT_IN.iter().find(|known| known.name == layer.name);
    flame.tone = known.cloned().map_or(Tone::Flam3(default()), |known| known.tone);
    (flame.locks, flame.foreign) = (layer.locks.clone(), layer.foreign.clone());
    flame.locks.set("copies", false);
    flame
}

/// A layer with so many copies, which the next run places.
pub fn unplaced(layer: Flame, count: usize) -> Flame {
    let mut layer = layer.with_copies(count);
    // Copies are placed in the picture's own space.
    layer.final_affine = Affine2::IDENTITY;
    layer
}

/// A file does not say that copies are still to be placed, but such copies lie as they were made.
pub fn mark_unplaced(layer: &mut Flame) {
    if !layer.copies.is_empty() {
        let fresh = layer.clone().with_copies(layer.copies.len());
        if fresh.copies == layer.copies {
            *layer = fresh;
        }
    }
}

fn raise_quality(world: &mut World, layer: Entity, label: &str) {
    if let Some(entity) = nodes::composition_of(world, layer) {
        edits::change(world, entity, label, |its: &mut Composition| its.quality = its.quality.max(QUALITY));
    }
}

/// Adds a motif on top of the selected composition.
pub fn add(world: &mut World) -> Outcome<Entity> {
    let layer = edits::add_layer(world, Flame::motif(DEFAULT)?.into_motif(), None)?;
    raise_quality(world, layer, "adding a layer");
    Ok(layer)
}

/// A composition with one fresh motif in place of its layers.
pub fn with_default_motif(old: &Artwork) -> Outcome<Artwork> {
    let mut new = learners::with_layers(old, [Flame::motif(DEFAULT)?.into_motif()]);
    new.composition.quality = new.composition.quality.max(QUALITY);
    Ok(new)
}

/// Makes a layer paint with this flame. Copies that it has stay, unless learning is to choose the motif.
pub fn swap(world: &mut World, entity: Entity, motif: Flame) -> Outcome {
    const LABEL: &str = "choosing a motif";
    let old = edits::get_flame(world, entity)?;
    let (count, is_chosen_later) = (old.copies.len(), motif.motif.is_auto());
    if old.figure.is_some() {
        return Err("Only a flame can be a motif.".into());
    }
    if old.has_locks() && (count == 0 || is_chosen_later) {
        return Err(
            "That would replace the copies, but something in this layer is locked. Unlock it first.".into()
        );
    }
    let new = match count {
        0 => motif.into_motif(),
        _ if is_chosen_later => unplaced(old.with_motif(motif), count),
        _ => old.with_motif(motif),
    };
    edits::set_flame(world, entity, new, LABEL)?;
    if count == 0 {
        raise_quality(world, entity, LABEL);
    }
    Ok(())
}

/// Drops a layer's copies, which leaves its motif as a plain flame.
pub fn remove(world: &mut World, entity: Entity) -> Outcome {
    let flame = nodes::motif(world, entity).map(plain).ok_or(nodes::GONE)?;
    edits::set_flame(world, entity, flame, "removing a motif")
}

/// Gives the selected composition fresh layers of this look. A run that is stepping starts again on them.
pub fn begin_with(world: &mut World, look: Look) -> Outcome {
    let entity = selection::get(world).composition.ok_or("There is no composition.")?;
    let old = nodes::artwork(world, entity).ok_or("The composition is gone.")?;
    let mut new = learners::with_layers(&old, look.flame(world).map(Flame::into_motif));
    if look != Look::Painted {
        new.composition.quality = new.composition.quality.max(QUALITY);
    } else if is_in(&old) {
        if new.composition.quality == QUALITY {
            new.composition.quality = variants::welcome().composition.quality;
        }
        new = world.resource::<FreshStart>().artwork(&new, learners::settings(world, entity).seed);
    } else {
        return Ok(());
    }
    let was_stepping = learners::is_stepping(world, entity);
    edits::replace(world, entity, new, "choosing a look");
    learners::stop(world, entity);
    // These layers are made for learning, so Learn must keep them.
    world.entity_mut(entity).remove::<Starter>();
    if was_stepping { learners::toggle(world, entity) } else { Ok(()) }
}
