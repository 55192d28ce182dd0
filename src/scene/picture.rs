//! The picture of a composition, and the system that keeps it up to date.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;

use super::drawing::{Delivery, Drawing};
use super::{ActiveBackend, Allowance, Artworks, Backend, FlameSystems, Reporter, Share};
use crate::error::Result;
use crate::format::srgb_image;
use crate::model::{Artwork, Composition, limits};
use crate::plan::{DrawJob, Drawn, Plan, Region, ShownTexture, Worker};
use crate::variation::Variations;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Composition, Picture>()
        .add_systems(PostUpdate, (draw, show_on_sprites).chain().in_set(FlameSystems::Draw))
        .add_observer(
            |insert: On<Insert, Picture>,
             mut pictures: Query<(&mut Picture, &mut Canvas)>,
             images: Option<ResMut<Assets<Image>>>| {
                if let (Ok((mut picture, mut canvas)), Some(mut images)) =
                    (pictures.get_mut(insert.entity), images)
                {
                    picture.image = images.add(Image::transparent());
                    *canvas = Canvas::default();
                }
            },
        );
}

/// When and where a [`Picture`] is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[non_exhaustive]
pub enum PictureMode {
    /// As a texture, shown while it refines. On the GPU back end its pixels stay on the device.
    #[default]
    Live,
    /// In main memory alone, once it is finished: for saving, at any size.
    Export,
    /// Not at all.
    Off,
}

/// The picture of the [`Composition`] on this entity, which gets one by itself.
///
/// It is drawn again whenever the composition or a flame changes, refines itself up to the
/// composition's quality, and then costs nothing. A [`Sprite`] on the same entity shows it.
#[derive(Component, Debug, Default, Reflect)]
#[reflect(Component, Default)]
#[require(Canvas)]
pub struct Picture {
    /// When and where it is drawn.
    pub mode: PictureMode,
    /// Decides the samples, and so the noise.
    pub seed: u64,
    image: Handle<Image>,
    progress: f32,
}

impl Picture {
    /// A picture that is drawn in the given way.
    pub fn new(mode: PictureMode) -> Self {
        Self { mode, ..default() }
    }

    /// The image: sRGB with straight alpha. The handle stays the same for the component's life.
    pub fn image(&self) -> &Handle<Image> {
        &self.image
    }

    /// How much of the composition's quality has been drawn, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress
    }

    pub(super) fn is_busy(&self) -> bool {
        self.mode != PictureMode::Off && self.progress < 1.0
    }
}

/// Triggered on an entity when its [`Picture`] has reached the composition's quality.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PictureFinished {
    /// The composition.
    pub entity: Entity,
}

/// The state behind a [`Picture`].
#[derive(Component, Default)]
struct Canvas {
    /// What was last asked for, and whether that is yet to be started.
    wanted: Option<(Artwork, PictureMode, u64)>,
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
struct Easel<'w> {
    images: ResMut<'w, Assets<Image>>,
    variations: Res<'w, Variations>,
    backend: Res<'w, ActiveBackend>,
    device: Option<Res<'w, RenderDevice>>,
    share: Res<'w, Share>,
}

fn draw(
    mut commands: Commands,
    mut pictures: Query<(Entity, &mut Picture, &mut Canvas)>,
    artworks: Artworks,
    mut easel: Easel,
) {
    for (entity, mut picture, mut canvas) in &mut pictures {
        if picture.mode == PictureMode::Off {
            if canvas.wanted.is_some() {
                *canvas = Canvas::default();
            }
            continue;
        }
        let is_touched = canvas.wanted.as_ref().is_none_or(|(artwork, mode, seed)| {
            (*mode, *seed) != (picture.mode, picture.seed)
                || artworks.is_touched(entity, artwork.flames.len())
        });
        if is_touched {
            // An animated component is marked as changed in every frame, so values are compared.
            let wanted = artworks.get(entity).map(|artwork| (artwork, picture.mode, picture.seed));
            canvas.is_stale |= wanted != canvas.wanted;
            canvas.wanted = wanted;
        }
        canvas.is_stale |= easel.variations.is_changed();
        if !canvas.is_stale && canvas.drawing.is_none() {
            continue;
        }
        let outcome = canvas.advance(&mut picture, &mut easel);
        let is_well = canvas.reporter.check(outcome, entity, &mut commands);
        let is_finished = !canvas.is_stale && canvas.drawing.as_ref().is_some_and(Drawing::is_finished);
        if !is_well || is_finished {
            (canvas.drawing, canvas.worker, canvas.is_stale) = (None, None, false);
        }
        if is_well && is_finished {
            if let Some(image) = canvas.export.take() {
                let _ = easel.images.insert(&picture.image, image);
            }
            commands.trigger(PictureFinished { entity });
        }
    }
}

impl Canvas {
    fn advance(&mut self, picture: &mut Picture, easel: &mut Easel) -> Result<()> {
        let engine = easel.backend.engine()?;
        let worker = self.worker.get_or_insert_with(|| engine.drawer()).as_mut();
        while let Some(drawing) = &mut self.drawing
            && let Some((region, pixels)) = drawing.receive(worker)?
        {
            if let Some(image) = &mut self.export {
                paste(image, region, &pixels);
            } else if let Some(mut image) = easel.images.get_mut(&picture.image) {
                paste(&mut image, region, &pixels);
            }
        }
        let is_due = self.is_stale && self.drawing.as_ref().is_none_or(Drawing::may_be_dropped);
        if is_due && self.drawing.as_ref().is_none_or(Drawing::is_idle) {
            self.restart(picture, easel)?;
        } else if is_due {
            return Ok(());
        }
        if let (Some(drawing), Some(worker)) = (&mut self.drawing, &mut self.worker) {
            let sent =
                drawing.send(worker.as_mut(), easel.backend.engine()?, self.allowance.refill(&easel.share));
            self.allowance.spend(sent);
            picture.progress = if self.is_stale { 0.0 } else { drawing.progress() };
        }
        Ok(())
    }

    fn restart(&mut self, picture: &mut Picture, easel: &mut Easel) -> Result<()> {
        (self.is_stale, self.drawing, self.export) = (false, None, None);
        let Some((artwork, ..)) = &self.wanted else { return Ok(()) };
        let plan = self.plan.insert(Plan::new(artwork, &easel.variations, None, self.plan.as_ref())?).clone();
        let (size, is_live) = (artwork.composition.size, picture.mode == PictureMode::Live);
        if let Some(device) = easel.device.as_ref().filter(|_| is_live) {
            let most = device.limits().max_texture_dimension_2d;
            limits::check(
                "the side of a live picture, on this GPU,",
                size.max_element().into(),
                most.into(),
            )?;
        }
        let texture = (is_live && easel.backend.kind() == Backend::Gpu)
            .then(|| ShownTexture { id: picture.image.id(), size });
        self.drawing = Some(Drawing::new(
            artwork,
            plan,
            easel.backend.engine()?,
            Delivery { is_live, texture, seed: picture.seed },
        )?);
        let blank = || srgb_image(size, vec![0; 4 * Region::whole(size).area()]);
        let is_ready = |image: &Image| {
            image.size() == size
                && image.asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
                && image.data.is_none() == texture.is_some()
        };
        if !is_live {
            self.export = Some(Image { asset_usage: RenderAssetUsages::MAIN_WORLD, ..blank() });
        } else if !easel.images.get(&picture.image).is_some_and(is_ready) {
            let image = if texture.is_some() { Image { data: None, ..blank() } } else { blank() };
            let _ = easel.images.insert(&picture.image, image);
        }
        Ok(())
    }
}

fn paste(image: &mut Image, region: Region, pixels: &[u8]) {
    let (image_row, row) = (4 * image.width() as usize, 4 * region.size.x as usize);
    let rows =
        image.data.iter_mut().flat_map(|data| data.chunks_mut(image_row)).skip(region.origin.y as usize);
    for (to, from) in rows.zip(pixels.chunks(row)) {
        if let Some(to) = to.get_mut(4 * region.origin.x as usize..).and_then(|rest| rest.get_mut(..row)) {
            to.copy_from_slice(from);
        }
    }
}

fn show_on_sprites(mut sprites: Query<(&Picture, &mut Sprite)>) {
    for (picture, mut sprite) in &mut sprites {
        if sprite.image != picture.image {
            sprite.image = picture.image.clone();
        }
    }
}
