//! The state behind a picture: what it should show, and the drawing that is under way.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;

use super::graph::LiveMotion;
use super::storage::Storage;
use super::{ActiveBackend, Allowance, Backend, Picture, PictureMode, Reporter, Share, View};
use crate::draw::{self, Delivery, DrawMethod, Drawing, FirstLook, Subject};
use crate::error::Result;
use crate::jobs::{DrawJob, Drawn, Plan, ShownTexture, Worker};
use crate::model::{Artwork, limits};
use crate::plan::{PictureDepth, Region};
use crate::variation::Variations;

/// The frames whose budget one picture of a chase may take. Its flames change less often than the display does, and their
/// filaments are lost in a picture that is drawn smaller.
const CHASE_FRAMES: u64 = 4;

/// The fields of a [`Picture`] that decide its pixels. The quality is kept as bits, for NaN's sake.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Settings {
    mode: PictureMode,
    method: DrawMethod,
    seed: u64,
    moving_quality: u32,
    storage: Storage,
}

impl Settings {
    pub fn of(picture: &Picture, storage: Storage) -> Self {
        Self {
            storage,
            mode: picture.mode,
            method: picture.method,
            seed: picture.seed,
            moving_quality: picture.moving_quality.to_bits(),
        }
    }
}

#[derive(PartialEq)]
pub(super) struct Request {
    pub artwork: Artwork,
    /// An error if the entities are wired in a way that no artwork can be.
    pub wiring: Result<()>,
    pub moments: Vec<Artwork>,
    pub view: Option<View>,
    pub settings: Settings,
}

#[derive(Component, Default)]
pub(super) struct Canvas {
    /// The picture's own image. A scene that is loaded, or an inspector, may write another into the [`Picture`].
    image: Option<Handle<Image>>,
    /// The depth of the latest drawing.
    depth: Option<PictureDepth>,
    /// Whether anything was written since the request was made.
    pub is_touched: bool,
    /// Whether its flames are following a moving target.
    pub is_chasing: bool,
    /// How the artwork of a live picture moves by itself.
    pub motion: LiveMotion,
    /// The size of the latest drawing, or of one that failed.
    pub size: Option<UVec2>,
    /// What was last asked for, and whether that is yet to be started.
    request: Option<Request>,
    is_stale: bool,
    plan: Option<Arc<Plan>>,
    drawing: Option<Drawing>,
    worker: Option<Box<dyn Worker<DrawJob, Drawn>>>,
    /// The pixels of an export, until it is whole.
    export: Option<Image>,
    allowance: Allowance,
    reporter: Reporter,
}

#[derive(SystemParam)]
pub(super) struct DrawResources<'w> {
    pub images: ResMut<'w, Assets<Image>>,
    pub variations: Res<'w, Variations>,
    pub backend: Res<'w, ActiveBackend>,
    device: Option<Res<'w, RenderDevice>>,
    share: Res<'w, Share>,
}

impl Canvas {
    /// Whether the picture has the image that was made for it.
    pub fn owns(&self, picture: &Picture) -> bool {
        self.image.as_ref() == Some(&picture.image)
    }

    /// Starts afresh, and gives the picture its own image: a new one the first time.
    pub fn adopt(&mut self, picture: &mut Picture, images: &mut Assets<Image>) {
        self.clear();
        picture.image = self.image.get_or_insert_with(|| images.add(Image::transparent())).clone();
        (picture.progress, picture.is_hidden) = (0.0, false);
    }

    /// Forgets all but its image.
    pub fn clear(&mut self) {
        *self = Self { image: self.image.take(), ..default() };
    }

    pub fn request(&self) -> Option<&Request> {
        self.request.as_ref()
    }

    /// An animated component is marked as changed in every frame, so values are compared.
    pub fn ask(&mut self, request: Option<Request>) {
        self.is_stale |= request != self.request;
        self.request = request;
    }

    /// Draws again only if a variation that it uses has changed.
    pub fn follow_variations(&mut self, variations: &Variations) {
        let is_same = self.request.as_ref().zip(self.plan.as_ref()).is_some_and(|(request, old)| {
            Plan::new(&request.artwork, variations, None, Some(old)).is_ok_and(|new| Arc::ptr_eq(&new, old))
        });
        self.is_stale |= !is_same || self.reporter.is_failing();
        // It may now call `time()`, or no longer.
        self.is_touched |= !is_same;
    }

    /// Starts again on another back end or device. A live picture may have gone with the old one.
    pub fn change_backend(&mut self, mode: PictureMode) {
        self.is_stale |= self.request.is_some() && (mode == PictureMode::Live || self.drawing.is_some());
        (self.drawing, self.worker) = (None, None);
    }

    pub fn has_work(&self) -> bool {
        self.is_stale || self.drawing.is_some()
    }

    /// Does this frame's part. Returns whether the picture has just been finished. An error that the entity's `learner`
    /// has reported is not reported again.
    pub fn work(
        &mut self,
        entity: Entity,
        picture: &mut Picture,
        learner: Option<&Reporter>,
        resources: &mut DrawResources,
        commands: &mut Commands,
    ) -> bool {
        let outcome = self.advance(picture, resources);
        learner.into_iter().for_each(|learner| self.reporter.share(&outcome, learner));
        let is_well = self.reporter.check(outcome, entity, commands);
        let is_finished = !self.is_stale && self.drawing.as_ref().is_none_or(Drawing::is_finished);
        let is_drawn = is_well && is_finished && self.drawing.is_some();
        if !is_well || is_finished {
            (self.drawing, self.is_stale) = (None, false);
            // The worker holds the last frame of a loop of feedback.
            let has_feedback =
                self.request.as_ref().is_some_and(|request| request.artwork.graph.has_feedback());
            self.worker.take_if(|_| !(is_well && has_feedback));
        }
        if let Some(image) = self.export.take_if(|_| is_drawn) {
            let _ = resources.images.insert(&picture.image, image);
        }
        picture.is_busy = self.has_work();
        is_drawn
    }

    fn advance(&mut self, picture: &mut Picture, resources: &mut DrawResources) -> Result<()> {
        let executor = resources.backend.executor()?;
        let worker = self.worker.get_or_insert_with(|| executor.drawer()).as_mut();
        while let Some(drawing) = &mut self.drawing
            && let Some((region, pixels)) = drawing.receive(worker)?
        {
            if let Some(image) = &mut self.export {
                paste(image, region, pixels);
                continue;
            }
            // There are none if the GPU has put them in the texture itself.
            if !pixels.is_empty()
                && let Some(mut image) = resources.images.get_mut(&picture.image)
            {
                paste(&mut image, region, pixels);
            }
            picture.updates += 1;
            // Jobs do not end in step with frames. A second picture is kept for the next, which may have none.
            break;
        }
        let is_due = self.is_stale && self.drawing.as_ref().is_none_or(Drawing::may_be_dropped);
        if is_due {
            picture.progress = 0.0;
            let size = self.request.as_ref().map(Request::size);
            let depth = self.request.as_ref().map(|request| request.settings.storage.depth);
            let is_alike = (size, depth) == (self.size, self.depth) && picture.mode == PictureMode::Live;
            if !self.drawing.as_ref().is_none_or(|drawing| drawing.may_hand_over(is_alike)) {
                return Ok(());
            }
            self.restart(picture, resources)?;
        }
        if let (Some(drawing), Some(worker)) = (&mut self.drawing, &mut self.worker) {
            let sent = drawing.send(
                worker.as_mut(),
                resources.backend.executor()?,
                self.allowance.refill(&resources.share),
            )?;
            self.allowance.spend(sent);
            picture.progress = if self.is_stale { 0.0 } else { drawing.progress() };
        }
        Ok(())
    }

    fn restart(&mut self, picture: &mut Picture, resources: &mut DrawResources) -> Result<()> {
        let (earlier, is_a_change) = (self.drawing.take(), self.plan.is_some());
        (self.is_stale, self.export, self.size) = (false, None, self.request.as_ref().map(Request::size));
        let Some(request) = &self.request else { return Ok(()) };
        let storage = request.settings.storage;
        self.depth = Some(storage.depth);
        let subject = request.subject(&resources.variations, self.plan.as_ref())?;
        self.plan = Some(subject.plan.clone());
        let (size, is_live) = (subject.size(), picture.mode == PictureMode::Live);
        if let Some(device) = resources.device.as_ref().filter(|_| is_live) {
            let most = device.limits().max_texture_dimension_2d;
            limits::check(
                "the side of a live picture, on this GPU,",
                size.max_element().into(),
                most.into(),
            )?;
        }
        let texture = (is_live && resources.backend.kind() == Backend::Gpu).then(|| ShownTexture {
            id: picture.image.id(),
            size,
            depth: storage.depth,
        });
        let allowance = resources.share.0.saturating_mul(if self.is_chasing { CHASE_FRAMES } else { 1 });
        let first_look = is_live.then_some(FirstLook { quality: picture.moving_quality, allowance });
        let delivery = Delivery { first_look, is_a_change, texture, seed: picture.seed };
        self.drawing = Some(Drawing::new(subject, resources.backend.executor()?, delivery, earlier)?);
        let (images, is_on_gpu) = (&mut resources.images, texture.is_some());
        if !is_live {
            self.export = Some(storage.blank(size, false));
        } else if !images.get(&picture.image).is_some_and(|image| storage.fits(image, size, is_on_gpu)) {
            let _ = images.insert(&picture.image, storage.blank(size, is_on_gpu));
            // A material may be prepared before its texture within one frame.
            picture.new_frames = 2;
        }
        Ok(())
    }
}

impl Request {
    fn size(&self) -> UVec2 {
        let size = self.artwork.composition.size;
        self.view.as_ref().map_or(size, |view| view.size_for(size))
    }

    fn subject(&self, variations: &Variations, earlier: Option<&Arc<Plan>>) -> Result<Subject> {
        self.wiring.clone()?;
        let mut subject =
            Subject::new(self.artwork.clone(), self.moments.iter().cloned(), variations, earlier)?;
        subject.method = self.settings.method;
        subject.encoding = self.settings.storage.encoding(self.artwork.composition.background)?;
        if let Some(view) = &self.view {
            subject.set_camera(view.camera(self.artwork.composition.size)?);
        }
        Ok(subject)
    }
}

fn paste(image: &mut Image, region: Region, pixels: Vec<u8>) {
    let width = image.width();
    match &mut image.data {
        // Unless it is a tile, or mipmaps come after it.
        Some(data) if data.len() == pixels.len() => *data = pixels,
        Some(data) => draw::paste(data, width, region, &pixels),
        None => {}
    }
}
