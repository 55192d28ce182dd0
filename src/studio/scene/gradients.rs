//! Giving the selected layer a palette, and the palettes that are on offer.

use std::sync::{Arc, LazyLock};

use bevy::prelude::*;

use super::{edits, nodes, selection};
use crate::studio::notices::Outcome;
use crate::{Composition, Generator, Gradient, NamedPalette, Palette};

/// A palette that can be picked.
pub struct Swatch {
    pub name: String,
    pub palette: Palette,
}

pub static LIBRARY: LazyLock<Vec<Swatch>> = LazyLock::new(|| {
    Gradient::library()
        .into_iter()
        .map(|gradient| Swatch { palette: gradient.palette(), name: gradient.name })
        .collect()
});

/// Those of the last file that was imported.
#[derive(Resource, Default)]
pub struct Imported(pub Arc<Vec<Swatch>>);

/// Offers the palettes of a file. If there is only one, the layer takes it.
pub fn import(world: &mut World, palettes: Vec<NamedPalette>) -> Outcome {
    let swatch = |(NamedPalette { name, palette, .. }, number): (NamedPalette, u32)| Swatch {
        name: if name.is_empty() { format!("Imported {number}") } else { name },
        palette,
    };
    let swatches: Arc<Vec<Swatch>> = Arc::new(palettes.into_iter().zip(1..).map(swatch).collect());
    world.resource_mut::<Imported>().0 = swatches.clone();
    if let [only] = &swatches[..] { apply(world, only.palette.clone()) } else { Ok(()) }
}

/// The generators of a flame that had no palette take places in it from their darkest to their lightest.
pub fn apply(world: &mut World, palette: Palette) -> Outcome {
    let entity = selection::get(world).flame.ok_or("There is no layer to colour.")?;
    let mut flame = edits::get_flame(world, entity)?;
    if flame.figure.is_some() {
        return Err("Only a flame has a palette. This layer's colours are under Layer.".into());
    }
    if flame.palette.replace(palette.clone()).is_none() {
        let mut by_lightness: Vec<_> = flame.generators.iter_mut().collect();
        by_lightness.sort_by(|a, b| a.color.luminance().total_cmp(&b.color.luminance()));
        spread(by_lightness);
    }
    let composition = nodes::composition_of(world, entity).and_then(|its| world.get::<Composition>(its));
    flame.recolor(&palette, composition.map_or(Srgba::BLACK, |its| its.background));
    edits::set_flame(world, entity, flame, "changing the gradient")
}

/// Gives generators places from one end of the palette to the other, in this order.
pub fn spread(generators: Vec<&mut Generator>) {
    let last = generators.len().max(2) as f32 - 1.0;
    generators.into_iter().enumerate().for_each(|(rank, one)| one.palette_position = rank as f32 / last);
}
