//! Shaded views of shapes, drawn off the frame's thread.

use std::sync::Arc;

use bevy::prelude::*;

use super::Texture;
use crate::studio::egui::Ui;
use crate::studio::files::Task;
use crate::{Shape, ShapeMesh, Shot, Triangles, Turntable};

/// A surface under its light.
type Lit = (Arc<Triangles>, Arc<Turntable>);

/// How a shape is looked at, and its latest picture.
#[derive(Component)]
pub struct Orbit {
    pub shot: Shot,
    shown: Option<(Lit, Shot, Texture)>,
    drawing: Option<Task<(Lit, Shot, Image)>>,
}

impl Default for Orbit {
    fn default() -> Self {
        Self { shot: Shot::new(UVec2::splat(128)), shown: None, drawing: None }
    }
}

pub fn texture(ui: &Ui, world: &mut World, entity: Entity) -> Option<Texture> {
    let surface = world.get::<ShapeMesh>(entity)?.triangles()?.clone();
    let shape = world.get::<Shape>(entity)?.clone();
    let mut entity = world.entity_mut(entity);
    let orbit = entity.entry::<Orbit>().or_default().into_mut().into_inner();
    if let Some(outcome) = orbit.drawing.as_mut().and_then(Task::poll) {
        orbit.drawing = None;
        if let Ok((lit, shot, image)) = outcome {
            orbit.shown = Texture::of_image(ui.ctx(), &image).map(|texture| (lit, shot, texture));
        }
    }
    let current = orbit.shown.as_ref().filter(|((lit, _), ..)| Arc::ptr_eq(lit, &surface));
    if orbit.drawing.is_none() && current.is_none_or(|(_, shot, _)| *shot != orbit.shot) {
        let (turntable, shot) = (current.map(|((_, turntable), ..)| turntable.clone()), orbit.shot.clone());
        orbit.drawing = Some(Task::new(move || {
            let turntable = turntable.unwrap_or_else(|| Arc::new(Turntable::new(&shape, &surface)));
            let picture = turntable.draw(&shot)?;
            Ok(((surface, turntable), shot, picture))
        }));
    }
    orbit.shown.as_ref().map(|(.., texture)| texture.clone())
}
