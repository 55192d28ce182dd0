//! The choice of a living loop, for the canvas and for a video.

use bevy::prelude::*;

use super::widgets::{self, number, row};
use crate::studio::egui::Ui;
use crate::studio::scene::living::LoopPreview;
use crate::{LivingLoop, LoopMotion};

/// Rows of a form.
pub fn rows(ui: &mut Ui, living: &mut LivingLoop) {
    row(ui, "Motion", "Breathe, swirl, flow and shimmer keep the picture").show(|ui| {
        let mut option =
            |ui: &mut Ui, motion: LoopMotion| ui.selectable_value(&mut living.motion, motion, motion.name());
        let first = option(ui, LoopMotion::ALL[0]);
        LoopMotion::ALL[1..].iter().for_each(|&motion| _ = option(ui, motion));
        first
    });
    let most = LivingLoop::MOST_STRENGTH.into();
    row(ui, "Strength", "How far the parts move").number(&mut living.strength, 0.0..=most, 0.01);
    row(ui, "Period", "After this time the motion repeats")
        .with(number(&mut living.period, 0.1..=3600.0, 0.05).suffix(" s"));
}

/// The menu above the canvas.
pub fn menu(ui: &mut Ui, world: &mut World) {
    widgets::lasting_menu(ui, "Animate", |ui| {
        widgets::form(ui, "living loop", |ui| rows(ui, &mut world.resource_mut::<LoopPreview>().0));
        None::<()>
    });
}
