//! Exports: drawn by the plugin a frame at a time, and written by a thread.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, TrySendError, sync_channel};

use bevy::prelude::*;
use image::ImageFormat;

use super::document::Document;
use super::formats::Format;
use super::task::Task;
use super::{Files, Pack, Use};
use crate::studio::notices::{Outcome, attempt, tell};
use crate::studio::pictures::scratch;
use crate::studio::scene::{edits, living, motifs, nodes, selection};
use crate::{
    Artwork, Composition, FlameError, FlameFile, Keyframes, LivingLoop, LoopMotion, Morph, Motion, Picture,
    PictureDepth, PictureMode, Shutter, Signal, Variations, Video, VideoSignals, save_picture_with_flame,
};

/// The share of a frame's time for which the shutter is open.
const BLUR: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Picture,
    Video,
    Flam3,
    Svg,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub form: Form,
    pub format: Format,
    /// In the composition's own format.
    pub long_side: u32,
    /// On paper.
    pub dpi: u32,
    pub is_portrait: bool,
    pub quality: f32,
    pub is_transparent: bool,
    /// Whether a PNG or a TIFF gets 16 bits a channel.
    pub is_deep: bool,
    pub seconds: f32,
    pub fps: f32,
    pub living: LivingLoop,
    /// Whether oscillators and noise are fitted to the video's length.
    pub loops_signals: bool,
}

impl Settings {
    /// Those that suit what is shown.
    pub fn new(world: &World, form: Form) -> Self {
        const VIDEO_SIDE: u32 = 720;
        const PRINT_DPI: u32 = 300;
        let living = living::for_video(world);
        let chosen = selection::get(world);
        let outputs =
            nodes::all::<nodes::Output>(world).into_iter().chain(chosen.node.map(|node| node.entity));
        let output = outputs
            .filter_map(|entity| world.get::<nodes::Output>(entity))
            .rfind(|output| output.source == chosen.shown());
        let own_side = if form == Form::Video { VIDEO_SIDE } else { edits::OUTPUT_SIDE };
        let is_asked =
            form == Form::Picture || chosen.node.is_some_and(|node| node.kind == nodes::Kind::Output);
        let keyframes = chosen.morph.and_then(|morph| world.get::<Keyframes>(morph));
        let shown = shown_artwork(world).ok();
        let [video_quality, picture_quality] =
            if shown.as_ref().is_some_and(motifs::is_in) { [100.0, motifs::QUALITY] } else { [30.0, 100.0] };
        Self {
            form,
            format: Format::Own,
            dpi: PRINT_DPI,
            is_portrait: shown.is_some_and(|shown| shown.composition.size.y > shown.composition.size.x),
            long_side: output.filter(|_| is_asked).map_or(own_side, |output| output.long_side),
            quality: if form == Form::Video { video_quality } else { picture_quality },
            is_transparent: false,
            is_deep: false,
            seconds: keyframes
                .map_or(living.period, |keys| keys.seconds * keys.motion.length(keys.artworks.len())),
            fps: 30.0,
            living,
            loops_signals: false,
        }
    }

    pub fn size(&self, composition: &Composition) -> UVec2 {
        match self.format {
            Format::Own => composition.size_with_long_side(self.long_side),
            Format::Screen(size) => size,
            Format::Paper(inches) => {
                let upright = (inches * self.dpi as f32).round().as_uvec2();
                if self.is_portrait { upright } else { upright.yx() }
            }
        }
    }

    pub fn frames(&self) -> usize {
        if self.form == Form::Video { (self.seconds * self.fps).round().max(1.0) as usize } else { 1 }
    }
}

struct Job {
    path: PathBuf,
    morph: Morph,
    /// Looks ahead, and gives the morph to draw.
    planner: Option<Task<Morph>>,
    /// A picture shows the numbers at rest.
    signals: Option<VideoSignals>,
    frames: usize,
    depth: PictureDepth,
    /// Frames that the writer has been given.
    sent: usize,
    fps: f32,
    /// One entity draws all frames, in order, so that feedback goes on from each to the next.
    picture: Option<Entity>,
    is_drawing: bool,
    drawn: Option<Image>,
    /// Dropping it tells the writer to give up.
    sender: SyncSender<Image>,
    writer: Task<()>,
}

#[derive(Resource, Default)]
pub struct Exports(Option<Job>);

fn shown_artwork(world: &World) -> Outcome<Artwork> {
    let shown = selection::get(world).shown().and_then(|entity| nodes::artwork(world, entity));
    Ok(shown.ok_or("There is nothing to export.")?)
}

fn tell_differences(world: &mut World, mut news: String, differences: Vec<String>) {
    if !differences.is_empty() {
        news = format!("{news} There it differs:\n{}", differences.join("\n"));
    }
    tell(world, news);
}

/// Adds what is shown to the end of a pack, and to its list if that is open.
pub fn add_to_pack(world: &mut World, path: &Path) -> Outcome {
    let file = FlameFile::new([shown_artwork(world)?]).with_variations(world.resource());
    tell_differences(world, format!("Added to {}.", path.display()), file.add_to(path)?);
    let document = Document::load(path)?.into();
    world.resource_mut::<Files>().pack = Some(Pack { document, purpose: Use::Open });
    Ok(())
}

/// Exports what is shown. A video is of the morph, or else of a loop.
pub fn start(world: &mut World, settings: Settings, path: PathBuf) -> Outcome {
    let shown = selection::get(world).shown();
    let now = shown_artwork(world)?;
    if matches!(settings.form, Form::Flam3 | Form::Svg) {
        tell_differences(world, format!("Exported {}.", path.display()), FlameFile::new([now]).save(&path)?);
        return Ok(());
    }
    if world.resource::<Exports>().0.is_some() {
        return Err("Another export is under way.".into());
    }
    let (is_video, size) = (settings.form == Form::Video, settings.size(&now.composition));
    let own_signals = now.signals.clone();
    let keyframes = shown.and_then(|entity| world.get::<Keyframes>(entity)).filter(|_| is_video);
    let way = keyframes.map(|its| (its.transition.clone(), its.leg_lengths.clone()));
    let stills = world.resource::<Assets<Artwork>>();
    let mut living = if keyframes.is_some() { settings.living.in_morph() } else { settings.living };
    living.motion = living.motion_for(&now);
    if living.motion == LoopMotion::Turn && keyframes.is_none() {
        // One turn, however long the video.
        living.period = settings.seconds;
    }
    let (mut keys, mut motion): (Vec<Artwork>, Motion) = match keyframes {
        Some(its) => (its.artworks.iter().filter_map(|key| stills.get(key).cloned()).collect(), its.motion),
        None => (vec![now], if is_video { Motion::LOOP } else { Motion::ONCE }),
    };
    // A morph's own signals go with each of its keyframes.
    if is_video && shown.is_some_and(|entity| nodes::is_morph(world, entity)) {
        keys.iter_mut().for_each(|key| Signal::merge(&mut key.signals, own_signals.clone()));
    }
    if is_video && settings.loops_signals {
        keys.iter_mut().for_each(|key| key.fit_signals_to_loop(settings.frames() as f32 / settings.fps));
    }
    let format = if is_video {
        Video::is_folder(&path).then_some(ImageFormat::Png)
    } else {
        Some(picture_format(&path)?)
    };
    let can_be_transparent =
        format.map_or(Video::can_be_transparent(&path), |format| format != ImageFormat::Jpeg);
    let depth = match format {
        Some(ImageFormat::OpenExr) => PictureDepth::Float,
        Some(ImageFormat::Png | ImageFormat::Tiff) if settings.is_deep => PictureDepth::Sixteen,
        _ => PictureDepth::Eight,
    };
    let prepare = |key: Artwork| {
        let mut key = key.resized(size);
        key.composition.quality = settings.quality;
        if can_be_transparent && settings.is_transparent {
            key.composition.background.alpha = 0.0;
        }
        key
    };
    let mut keys = Vec::from_iter(keys.into_iter().map(prepare));
    if !can_be_transparent && let Some(ground) = Artwork::visible_ground(&keys, world.resource()) {
        keys.iter_mut().for_each(|key| ground.put_under(key));
        tell(world, format!("This format cannot be transparent, so the background is {}.", ground.name));
    }
    let variations = world.resource::<Variations>();
    let flames = FlameFile::new(keys.first().cloned()).with_variations(variations);
    motion.oscillates &= is_video;
    let signals = is_video.then(|| VideoSignals::new(&keys, settings.fps)).transpose()?;
    let signals = signals.map(|signals| signals.with_bpm(world.resource::<crate::BeatClock>().bpm()));
    let signals = signals.map(|signals| signals.with_living_loop(living));
    let morph = Morph::new(keys, motion, variations)?;
    let planner = way.map(|(transition, lengths)| {
        let morph = morph.clone();
        Task::new(move || Ok(morph.with_leg_lengths(&lengths)?.with_transition(&transition)?))
    });
    let ((sender, receiver), frames, to) = (sync_channel(1), settings.frames(), path.clone());
    let writer = Task::new(move || match is_video {
        true => write_video(Video::new(&to, size, settings.fps, motion.looping)?, frames, &receiver),
        false => Ok(save_picture_with_flame(&receiver.recv()?, &flames, to)?),
    });
    world.resource_mut::<Exports>().0 = Some(Job {
        path,
        morph,
        planner,
        signals,
        frames,
        depth,
        sent: 0,
        fps: settings.fps,
        picture: None,
        is_drawing: false,
        drawn: None,
        sender,
        writer,
    });
    Ok(())
}

/// It fails now, not after the drawing, if the picture could not be written.
fn picture_format(path: &Path) -> Outcome<ImageFormat> {
    let format = ImageFormat::from_path(path).ok().filter(ImageFormat::writing_enabled);
    let refusal = |cause: String| FlameError::Invalid(cause).in_file(path);
    tempfile::tempfile_in(std::path::absolute(path)?.with_file_name(""))
        .map_err(|error| refusal(format!("cannot write in its folder: {}", error.kind())))?;
    Ok(format
        .ok_or_else(|| refusal("the name must end in .png, .jpg, .webp, .gif, .tiff, .bmp or .exr".into()))?)
}

fn write_video(mut video: Video, frames: usize, pictures: &Receiver<Image>) -> Outcome {
    for index in 0..frames {
        video.add(index, pictures.recv()?)?;
    }
    Ok(video.finish()?)
}

impl Job {
    /// Returns whether it has ended.
    fn advance(&mut self, world: &mut World) -> Outcome<bool> {
        if let Some(outcome) = self.writer.poll() {
            return outcome.map(|()| true);
        }
        if let Some(planner) = &mut self.planner {
            let Some(morph) = planner.poll() else { return Ok(false) };
            (self.morph, self.planner) = (morph?, None);
        }
        if let Some(outcome) =
            self.picture.filter(|_| self.is_drawing).and_then(|entity| scratch::take(world, entity))
        {
            self.is_drawing = false;
            self.drawn = Some(outcome?);
        }
        if let Some(image) = self.drawn.take() {
            match self.sender.try_send(image) {
                Ok(()) => self.sent += 1,
                Err(TrySendError::Full(image) | TrySendError::Disconnected(image)) => {
                    self.drawn = Some(image)
                }
            }
        }
        if !self.is_drawing && self.drawn.is_none() && self.sent < self.frames {
            let (mut artwork, mut moments) = match &mut self.signals {
                Some(signals) => signals.frame(&self.morph, self.sent, self.frames, BLUR, world.resource()),
                None => self.morph.frame(self.sent, self.frames, BLUR),
            };
            let time = self.sent as f32 / self.fps;
            moments.iter_mut().chain([&mut artwork]).for_each(|moment| moment.composition.time = time);
            let settings = Picture::new(PictureMode::Export).with_depth(self.depth);
            let mut picture = scratch::draw_next(world, self.picture, artwork, settings);
            (self.picture, self.is_drawing) = (Some(picture.insert(Shutter::new(moments)).id()), true);
        }
        Ok(false)
    }
}

pub fn advance(world: &mut World) {
    let Some(mut job) = world.resource_mut::<Exports>().0.take() else { return };
    let outcome = attempt(world, |world| job.advance(world));
    if outcome == Some(true) {
        tell(world, format!("Exported {}.", job.path.display()));
    }
    world.resource_mut::<Exports>().0 = Some(job);
    if outcome != Some(false) {
        cancel(world);
    }
}

/// Ends the export. A picture or a video that is not whole is not written; frames in a folder stay.
pub fn cancel(world: &mut World) {
    if let Some(Job { picture, sender, mut writer, .. }) = world.resource_mut::<Exports>().0.take() {
        picture.into_iter().for_each(|entity| _ = world.try_despawn(entity));
        drop(sender);
        // It takes at most the frame that it has, and then removes its temporary file.
        writer.wait();
    }
}

/// How far the export is, from 0 to 1, and its file.
pub fn progress(world: &World) -> Option<(f32, &Path)> {
    let job = world.resource::<Exports>().0.as_ref()?;
    let part = job
        .picture
        .filter(|_| job.is_drawing)
        .and_then(|entity| world.get::<Picture>(entity))
        .map_or(0.0, Picture::progress);
    Some(((job.sent as f32 + part) / job.frames as f32, &job.path))
}
