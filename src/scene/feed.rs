//! Keeps a learner or a node supplied with an image, wherever the pixels are and however often they change.

use std::sync::{Arc, OnceLock};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::TextureUsages;
use bevy::tasks::{AsyncComputeTaskPool, TaskPool};

use super::{ActiveBackend, Learn, Share, loaded, target_images};
use crate::error::{Result, ensure};
use crate::gpu::Fetch;
use crate::jobs::Worker;
use crate::learn::chase::FRAME_SIDE;
use crate::learn::recipe::FINEST_RESOLUTION;
use crate::learn::{Pixels, Recipe, Target};
use crate::model::{limits, with_long_side};
use crate::variation::Variations;

/// A changed image of up to this many bytes is copied, and read off the frame's thread.
const COPIED_BYTES: usize = 64 << 20;
/// A new texture is clear until its camera first draws. So many clear readings are passed over, before one is believed.
const CLEAR_READINGS: u32 = 30;

/// What a learner or a feed reads, besides its own entity.
#[derive(SystemParam)]
pub(super) struct Sources<'w> {
    pub images: Res<'w, Assets<Image>>,
    server: Res<'w, AssetServer>,
    pub variations: Res<'w, Variations>,
    pub backend: Res<'w, ActiveBackend>,
    pub share: Res<'w, Share>,
}

/// The image that a feed reads.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub image: &'a Handle<Image>,
    pub mask: Option<&'a Handle<Image>>,
    /// The longest side at which it is read from main memory, and from the device.
    pub side: u32,
    pub fetched_side: u32,
}

impl<'a> Wanted<'a> {
    pub fn by(learn: &'a Learn) -> Self {
        let is_chase = learn.recipe == Recipe::Chase;
        let side = if is_chase { learn.resolution.unwrap_or(FRAME_SIDE) } else { limits::RESOLUTION as u32 };
        let fetched_side = learn.resolution.unwrap_or(side.min(FINEST_RESOLUTION));
        Self { image: &learn.target, mask: learn.mask.as_ref(), side, fetched_side }
    }
}

/// Whether an image's present pixels can be only on the GPU.
pub(super) fn is_on_device(image: &Image) -> bool {
    let written = TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING;
    image.data.is_none() || image.texture_descriptor.usage.intersects(written)
}

/// A texture on its way to main memory, over and over. The flames are placed there, and a chase finds what moves.
struct Fetching {
    worker: Box<dyn Worker<Fetch, Vec<Vec4>>>,
    job: Fetch,
    /// It has no pixels at first.
    latest: Target,
    clear_readings: u32,
}

#[derive(Default)]
pub(super) struct Feed {
    /// The target, the mask and the long side of the latest reading.
    source: Option<(AssetId<Image>, Option<AssetId<Image>>, u32)>,
    is_outdated: bool,
    /// Whether the next target is another picture, and not the next frame of the same.
    is_new: bool,
    is_on_device: bool,
    /// Whether the last target was on a device that has gone.
    pub is_cut_off: bool,
    reading: Option<Arc<OnceLock<Result<Target>>>>,
    fetching: Option<Fetching>,
}

impl Feed {
    /// `modified` is an image of this feed's that has changed.
    pub fn outdate(&mut self, modified: &Handle<Image>) {
        self.is_outdated = true;
        self.is_new |= modified.path().is_some();
    }

    /// Finds a target on the device anew, for another back end or device.
    pub fn change_backend(&mut self) {
        if self.is_on_device {
            (self.is_outdated, self.is_cut_off, self.fetching) = (true, true, None);
        }
    }

    /// The target if it has changed, and whether it is another picture.
    pub fn next(&mut self, wanted: Wanted, from: &Sources, is_first: bool) -> Result<Option<(Target, bool)>> {
        let target = self.read(wanted, from, is_first).and_then(|read| Ok(read.or(self.fetch()?)));
        if target.is_err() {
            *self = Self::default();
        }
        self.is_cut_off &= matches!(target, Ok(None));
        Ok(target?.map(|target| (target, std::mem::take(&mut self.is_new))))
    }

    fn read(&mut self, wanted: Wanted, from: &Sources, is_first: bool) -> Result<Option<Target>> {
        if let Some(reading) = &self.reading {
            let target = reading.get().cloned();
            self.reading.take_if(|_| target.is_some());
            return target.transpose();
        }
        let side = wanted.side;
        let source = Some((wanted.image.id(), wanted.mask.map(Handle::id), side));
        if self.source == source && !self.is_outdated {
            return Ok(None);
        }
        let get = |handle| loaded(&*from.images, &from.server, handle);
        let (Some(image), mask @ (None | Some(Some(_)))) =
            (get(wanted.image)?, wanted.mask.map(get).transpose()?)
        else {
            return Ok(None);
        };
        let mask = mask.flatten();
        self.is_new |= self.source != source;
        (self.source, self.is_outdated) = (source, false);
        let under_way = self.fetching.take();
        let usage = image.texture_descriptor.usage;
        let gpu = from.backend.gpu().filter(|_| is_on_device(image));
        self.is_on_device = gpu.is_some();
        if self.is_on_device && from.backend.is_lost() {
            self.is_outdated = true;
            return Ok(None);
        }
        if let Some(gpu) = gpu {
            ensure(usage.contains(TextureUsages::TEXTURE_BINDING), || {
                "a target on the GPU needs the usage TEXTURE_BINDING".into()
            })?;
            let none = Pixels { size: UVec2::ZERO, values: Vec::new() };
            let mut latest = Target::new(image.size(), none, target_images::mask_pixels(mask)?)?;
            latest.is_rendered = true;
            let size = with_long_side(image.size(), wanted.fetched_side.min(image.size().max_element()));
            let job = Fetch { texture: wanted.image.id(), size };
            // An image may be modified in every frame, so a reading of it must outlast that.
            self.fetching = Some(match under_way.filter(|fetching| fetching.job == job) {
                Some(fetching) => Fetching { latest, ..fetching },
                None => {
                    let mut worker = gpu.fetcher();
                    worker.submit(job);
                    Fetching { worker, job, latest, clear_readings: 0 }
                }
            });
            return Ok(None);
        }
        let bytes: usize = mask.into_iter().chain([image]).flat_map(|image| &image.data).map(Vec::len).sum();
        if is_first || bytes > COPIED_BYTES {
            return target_images::target(image, mask, side).map(Some);
        }
        let (image, mask, slot) = (image.clone(), mask.cloned(), self.reading.insert(default()).clone());
        let task = async move { drop(slot.set(target_images::target(&image, mask.as_ref(), side))) };
        AsyncComputeTaskPool::get_or_init(TaskPool::default).spawn(task).detach();
        Ok(None)
    }

    fn fetch(&mut self) -> Result<Option<Target>> {
        let Some(Fetching { worker, job, latest, clear_readings }) = &mut self.fetching else {
            return Ok(None);
        };
        let Some(values) = worker.poll().transpose()? else { return Ok(None) };
        worker.submit(*job);
        let is_undrawn = latest.pixels.values.is_empty() && values.iter().all(|&value| value == Vec4::ZERO);
        if is_undrawn && *clear_readings < CLEAR_READINGS {
            *clear_readings += 1;
            return Ok(None);
        }
        let pixels = Pixels { size: job.size, values };
        Ok((*latest.pixels != pixels).then(|| {
            latest.pixels = Arc::new(pixels);
            latest.clone()
        }))
    }
}
