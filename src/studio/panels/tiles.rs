//! A scrolling grid of flames to pick from, for the library and for a pack.

use bevy::prelude::*;

use super::widgets;
use crate::studio::egui::{self, Align, Id, Layout, RichText, Ui};
use crate::studio::pictures::previews;
use crate::{Artwork, Variations};

/// Tiles are about this high, and have the first flame's shape, from a square to this aspect ratio.
const HEIGHT: f32 = 125.0;
const WIDEST: f32 = 1.5;
const CAPTION: f32 = 18.0;
const THUMBNAIL_SIDE: u32 = 220;
/// Samples a pixel of a thumbnail, whatever the flame asks for.
const QUALITY: f32 = 30.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    Take,
    /// With the flame that is shown.
    Breed,
}

/// A place with no artwork is still being filled. Returns what was asked, and of which.
pub fn show(ui: &mut Ui, world: &mut World, artworks: &[Option<&Artwork>]) -> Option<(Choice, usize)> {
    let (room, gap, mut asked) = (ui.available_size(), ui.spacing().item_spacing, None);
    let first = artworks.iter().flatten().next().map(|artwork| artwork.composition.size.as_vec2());
    let aspect = first.map_or(1.0, |size| (size.x / size.y).clamp(1.0, WIDEST));
    let columns = ((room.x / (aspect * HEIGHT + gap.x)).round() as usize).max(1);
    let size = ((room.x / columns as f32 - gap.x).max(1.0) * egui::vec2(1.0, aspect.recip())).floor();
    widgets::gallery(ui, artworks.len(), columns, size.y + gap.y + CAPTION, |ui, index| {
        let choice = tile(ui, world, artworks[index], index, size);
        asked = asked.or(choice.map(|choice| (choice, index)));
    });
    asked
}

fn tile(
    ui: &mut Ui,
    world: &mut World,
    artwork: Option<&Artwork>,
    index: usize,
    size: egui::Vec2,
) -> Option<Choice> {
    let name = artwork.and_then(|artwork| artwork.flames.first()).map(|flame| flame.name.clone());
    let name = name.filter(|name| !name.is_empty()).unwrap_or(format!("Flame {}", index + 1));
    let texture = previews::thumbnail(ui, world, Id::new(("tile", index, &name)), THUMBNAIL_SIDE, |world| {
        let mut artwork = artwork.filter(|its| world.resource::<Variations>().check(its).is_ok())?.clone();
        artwork.composition.quality = QUALITY;
        Some(artwork)
    });
    let action = if artwork.is_some() { "Pick" } else { "Wait for" };
    let is_taken = widgets::tile(ui, size, texture, &format!("{action} {name}"), false).clicked();
    let foot = egui::vec2(size.x, CAPTION);
    let caption = |ui: &mut Ui| {
        ui.set_min_size(foot);
        let breed =
            artwork.map(|_| widgets::named(ui.small_button("Breed"), &format!("Breed with {name}")))?;
        let label = egui::Label::new(RichText::new(&name).size(11.0)).truncate();
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(label));
        breed.clicked().then_some(Choice::Breed)
    };
    let bred = ui.allocate_ui_with_layout(foot, Layout::right_to_left(Align::Center), caption);
    artwork.and(is_taken.then_some(Choice::Take)).or(bred.inner)
}
