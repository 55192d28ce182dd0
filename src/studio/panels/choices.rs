//! A grid of seeds or mutations to choose from.

use bevy::prelude::*;

use super::widgets;
use crate::studio::egui::{self, Id, Ui};
use crate::studio::pictures::{previews, scratch};
use crate::studio::scene::learners::{self, FreshStart, Starter};
use crate::studio::scene::{edits, nodes, selection, signals, variants};
use crate::{Learn, PictureMode};

const COUNT: usize = 8;
/// Each seed learns for so many steps: enough to show its character.
const TRIAL_STEPS: u32 = 80;
const TRIAL_RESOLUTION: u32 = 100;

#[derive(Resource)]
pub struct Choices {
    /// Scratch compositions.
    candidates: Vec<Entity>,
    strength: f32,
}

impl Default for Choices {
    fn default() -> Self {
        Self { candidates: Vec::new(), strength: 0.3 }
    }
}

/// Seeds, or mutations of this strength.
fn deal(world: &mut World, composition: Entity, strength: Option<f32>) {
    let Some(now) = nodes::artwork(world, composition) else { return };
    let mut trial = learners::settings(world, composition);
    (trial.paused, trial.seconds, trial.steps, trial.resolution) =
        (false, None, Some(TRIAL_STEPS), Some(TRIAL_RESOLUTION));
    let learns = strength.is_none();
    let candidate = |_| {
        trial.seed = fastrand::u64(..);
        let artwork = match strength {
            Some(strength) => variants::mutation(now.clone(), strength, trial.seed),
            None => world.resource::<FreshStart>().artwork(&now, trial.seed),
        };
        let mut entity = scratch::spawn(world, artwork, scratch::for_egui(PictureMode::Off));
        if learns {
            entity.insert(trial.clone());
        }
        entity.id()
    };
    let new = (0..COUNT).map(candidate).collect();
    for old in std::mem::replace(&mut world.resource_mut::<Choices>().candidates, new) {
        let _ = world.try_despawn(old);
    }
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let Some(composition) = selection::get(world).composition else {
        ui.label("There is no composition.");
        return;
    };
    ui.horizontal(|ui| {
        let mut strength = world.resource::<Choices>().strength;
        let seeds = ui
            .add_enabled(learners::target(world, composition).is_some(), egui::Button::new("New seeds"))
            .on_hover_text("New layers, each of which learns the target briefly")
            .on_disabled_hover_text("Seeds learn a target. For random flames, see the Library.");
        let mutates = widgets::button(ui, "Mutate", "Neighbours of the composition. What is locked stays.");
        ui.add(widgets::share(&mut strength).text("strength"));
        ui.weak("Click one to take it. Undo brings yours back.");
        world.resource_mut::<Choices>().strength = strength;
        if seeds.clicked() || mutates || world.resource::<Choices>().candidates.is_empty() {
            deal(world, composition, (!seeds.clicked()).then_some(strength));
        }
    });
    let (columns, gap) = (COUNT / 2, ui.spacing().item_spacing);
    let size =
        ((ui.available_size() + gap) / egui::vec2(columns as f32, 2.0) - gap).max(egui::Vec2::splat(8.0));
    for (row, candidates) in world.resource::<Choices>().candidates.clone().chunks(columns).enumerate() {
        ui.horizontal(|ui| {
            for (index, &entity) in (row * columns + 1..).zip(candidates) {
                let texture = previews::thumbnail(ui, world, Id::new(("choice", entity)), 256, |world| {
                    nodes::artwork(world, entity)
                });
                if widgets::tile(ui, size, texture, &format!("Take choice {index}"), false).clicked()
                    && let Some(mut artwork) = nodes::artwork(world, entity)
                {
                    artwork.signals = signals::list(world, composition).to_vec();
                    edits::replace(world, composition, artwork, "taking a choice");
                    if nodes::has::<Learn>(world, entity) {
                        world.entity_mut(composition).remove::<Starter>();
                    }
                }
            }
        });
    }
}
