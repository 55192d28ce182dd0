//! Pictures of artworks that keep changing, at little cost to the learning.
//!
//! A changed artwork first gets a quick drawing, which is never dropped. One that then stays as it
//! is gets finer ones.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use bevy::math::Affine2;
use bevy::prelude::*;

use super::{Texture, scratch, shrunk};
use crate::studio::egui::{self, Id, Ui};
use crate::studio::scene::{graph, learners, motifs, nodes};
use crate::{Artwork, Learn, PictureMode, Tone, Variations, View};

/// A quick drawing has about this many samples in all, within these bounds a pixel, and this long side.
const QUICK_SAMPLES: f32 = 4e6;
const QUICK_QUALITY: [f32; 2] = [4.0, 30.0];
const QUICK_SIDE: u32 = 480;
/// Each finer drawing has so many times the samples a pixel, up to the finest.
const REFINEMENT: f32 = 3.0;
const FINEST_QUALITY: f32 = 150.0;
/// An artwork must have stayed this long before it is refined.
const SETTLING: Duration = Duration::from_millis(400);
const LONGEST_REST: Duration = Duration::from_millis(600);
const THUMBNAILS_AT_ONCE: usize = 6;
/// A preview that has not been asked for in this time is dropped.
const LIFETIME: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq)]
pub enum Rank {
    Canvas,
    Thumbnail,
}

impl Rank {
    /// The time from one drawing to the next.
    fn rest(self, ui: &Ui, world: &World) -> Duration {
        let learns =
            nodes::all::<Learn>(world).into_iter().any(|entity| learners::is_stepping(world, entity));
        Duration::from_millis(match self {
            Self::Canvas if learns && !ui.input(|input| input.pointer.any_down()) => 300,
            Self::Canvas => 0,
            Self::Thumbnail if learns => 1500,
            Self::Thumbnail => 200,
        })
    }
}

/// A part of an artwork, from (0, 0) to (1, 1), at a size.
#[derive(Clone, PartialEq)]
pub struct Wish {
    pub artwork: Artwork,
    pub part: Rect,
    pub size: UVec2,
    /// It comes back with the picture, to say where that belongs by then.
    pub placement: Affine2,
}

impl Wish {
    pub fn whole(artwork: Artwork, long_side: u32) -> Self {
        let size = artwork.composition.size_with_long_side(long_side);
        Self { artwork, part: Rect::new(0.0, 0.0, 1.0, 1.0), size, placement: Affine2::IDENTITY }
    }

    fn finest_quality(&self) -> f32 {
        let finest = if motifs::is_in(&self.artwork) { motifs::QUALITY } else { FINEST_QUALITY };
        self.artwork.composition.quality.min(finest)
    }

    /// On the entity of the frame before, if there is one.
    fn draw(&self, world: &mut World, size: UVec2, quality: f32, reel: Option<Entity>) -> Entity {
        let mut artwork = self.artwork.clone();
        let scale = size.x as f32 / (self.part.width() * artwork.composition.size.x as f32);
        artwork.composition.quality = quality;
        for flame in &mut artwork.flames {
            if let Tone::Flam3(tone) = &mut flame.tone {
                // The radius is in pixels, so at a smaller size it would blur more of the flame.
                (tone.supersample, tone.estimator_radius) = (1, tone.estimator_radius * scale.min(1.0));
            }
        }
        let mut entity = scratch::draw_next(world, reel, artwork, scratch::for_egui(PictureMode::Export));
        entity.insert(View::new(self.part).with_size(size)).id()
    }
}

struct Drawing {
    entity: Entity,
    placement: Affine2,
    is_quick: bool,
}

struct Slot {
    wish: Option<Wish>,
    drawing: Option<Drawing>,
    /// The entity of the last drawing, which holds the last frame of a graph with feedback.
    reel: Option<Entity>,
    /// Samples a pixel of the next drawing, if one is to come.
    next_quality: Option<f32>,
    shown: Option<(Texture, Affine2)>,
    changed: Instant,
    resumes: Instant,
    asked: Instant,
}

#[derive(Resource, Default)]
pub struct Previews(HashMap<Id, Slot>);

impl Slot {
    fn new(now: Instant) -> Self {
        Self {
            wish: None,
            drawing: None,
            reel: None,
            next_quality: None,
            shown: None,
            changed: now,
            resumes: now,
            asked: now,
        }
    }

    /// Returns whether a drawing has just ended.
    fn receive(&mut self, world: &mut World, context: &egui::Context) -> bool {
        let Some(&Drawing { entity, placement, .. }) = self.drawing.as_ref() else { return false };
        let Some(outcome) = scratch::take(world, entity) else { return false };
        self.drawing = None;
        match outcome.is_ok() && self.wish.as_ref().is_some_and(|wish| wish.artwork.graph.has_feedback()) {
            true => self.reel = Some(entity),
            false => _ = world.try_despawn(entity),
        }
        match outcome {
            Ok(image) => self.shown = Texture::of_image(context, &image).map(|texture| (texture, placement)),
            Err(_) => self.next_quality = None,
        }
        true
    }

    fn follow(&mut self, world: &mut World, mut wish: Wish) {
        if world.resource::<Variations>().is_animated(&wish.artwork) {
            wish.artwork.composition.time += world.resource::<crate::BeatClock>().seconds_wrapped();
        }
        graph::videos::show_frames(world, &mut wish.artwork);
        let is_new = self.wish.as_ref() != Some(&wish);
        let (size, quality) = if is_new {
            self.changed = Instant::now();
            let size = shrunk(wish.size, QUICK_SIDE);
            // A view of a part draws more samples, for those that fall outside.
            let work = (wish.artwork.flames.len() as u32 * size.element_product()) as f32;
            let quality = (QUICK_SAMPLES / work).clamp(QUICK_QUALITY[0], QUICK_QUALITY[1]);
            let share = wish.part.size().element_product() / wish.artwork.composition.camera.zoom.powi(2);
            (size, (quality * share.clamp(0.25, 1.0)).min(wish.finest_quality()))
        } else if let (None, Some(quality), true) =
            (&self.drawing, self.next_quality, self.changed.elapsed() > SETTLING)
        {
            (wish.size, quality)
        } else {
            return;
        };
        self.drawing.take().into_iter().for_each(|old| _ = world.try_despawn(old.entity));
        let is_sound =
            wish.artwork.validate().and(world.resource::<Variations>().check(&wish.artwork)).is_ok();
        let is_later = self
            .wish
            .as_ref()
            .is_some_and(|old| old.artwork.composition.time < wish.artwork.composition.time);
        self.reel.take_if(|_| !(is_sound && is_later)).into_iter().for_each(|old| _ = world.try_despawn(old));
        let is_last = size == wish.size && quality >= wish.finest_quality();
        self.next_quality = (is_sound && !is_last).then(|| (REFINEMENT * quality).min(wish.finest_quality()));
        self.drawing = is_sound.then(|| Drawing {
            entity: wish.draw(world, size, quality, self.reel.take()),
            placement: wish.placement,
            is_quick: is_new,
        });
        self.wish = Some(wish);
    }
}

/// The latest picture under this name, and its placement. `wish` is called only when the
/// next drawing could start.
pub fn preview(
    ui: &Ui,
    world: &mut World,
    (name, rank): (Id, Rank),
    wish: impl FnOnce(&World) -> Option<Wish>,
) -> Option<(Texture, Affine2)> {
    world.resource_scope(|world, mut previews: Mut<Previews>| {
        let now = Instant::now();
        let is_busy = |slot: &&Slot| slot.drawing.is_some() && now - slot.asked < SETTLING;
        let has_room =
            rank == Rank::Canvas || previews.0.values().filter(is_busy).count() < THUMBNAILS_AT_ONCE;
        let slot = previews.0.entry(name).or_insert_with(|| Slot::new(now));
        slot.asked = now;
        if slot.receive(world, ui.ctx()) {
            // A thumbnail that keeps moving rests for as long as it took, so that the others get their turn.
            let taken =
                if rank == Rank::Thumbnail { (now - slot.changed).min(LONGEST_REST) } else { Duration::ZERO };
            slot.resumes = now + rank.rest(ui, world).max(taken);
        }
        let is_free = slot.drawing.as_ref().map_or(has_room, |drawing| !drawing.is_quick);
        if is_free && now >= slot.resumes {
            match wish(world) {
                Some(wish) => slot.follow(world, wish),
                None => (slot.wish, slot.shown) = (None, None),
            }
        }
        slot.shown.clone()
    })
}

pub fn thumbnail(
    ui: &Ui,
    world: &mut World,
    name: Id,
    long_side: u32,
    artwork: impl FnOnce(&World) -> Option<Artwork>,
) -> Option<Texture> {
    let wish = |world: &World| artwork(world).map(|artwork| Wish::whole(artwork, long_side));
    preview(ui, world, (name, Rank::Thumbnail), wish).map(|(texture, _)| texture)
}

pub fn tidy(mut commands: Commands, mut previews: ResMut<Previews>, variations: Option<Res<Variations>>) {
    for (_, slot) in previews.0.extract_if(|_, slot| slot.asked.elapsed() > LIFETIME) {
        let entities = slot.drawing.map(|drawing| drawing.entity).into_iter().chain(slot.reel);
        entities.for_each(|entity| commands.entity(entity).try_despawn());
    }
    if variations.is_some_and(|variations| variations.is_changed()) {
        previews.0.values_mut().for_each(|slot| slot.wish = None);
    }
}
