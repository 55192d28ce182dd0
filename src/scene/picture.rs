//! The picture of a composition, and the system that keeps it up to date.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

use super::canvas::{Canvas, DrawResources, Request, Settings};
use super::graph::{NodeImages, Present};
use super::learning::Learning;
use super::storage::Storage;
use super::{Artworks, Driven, FlameSystems, Learn, SelfCheck, View};
use crate::draw::DrawMethod;
use crate::learn::Recipe;
use crate::model::{Artwork, Composition};
use crate::plan::PictureDepth;

pub(super) fn plugin(app: &mut App) {
    super::plugin::require::<Composition, Picture>(app);
    app.add_systems(PostUpdate, draw.in_set(FlameSystems::Draw))
        .add_observer(
            |insert: On<Insert, Picture>,
             mut pictures: Query<(&mut Picture, &mut Canvas), Allow<Disabled>>,
             images: Option<ResMut<Assets<Image>>>| {
                if let (Ok((mut picture, mut canvas)), Some(mut images)) =
                    (pictures.get_mut(insert.entity), images)
                {
                    *canvas = Canvas::default();
                    canvas.adopt(&mut picture, &mut images);
                }
            },
        )
        .add_observer(super::plugin::remove_with::<Picture, Canvas>);
}

/// When and where a [`Picture`] is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[non_exhaustive]
pub enum PictureMode {
    /// Drawn to a texture, which is shown while it refines. On the GPU back end its pixels stay on the
    /// device.
    #[default]
    Live,
    /// Drawn at any size for saving. The image is in main memory only, and appears once it is finished.
    /// [`Signals`](crate::Signals) and a [`LivingLoop`](crate::LivingLoop) do not move its numbers.
    Export,
    /// Not drawn.
    Off,
}

/// The rendered image of the [`Composition`] on this entity. Every composition gets one automatically.
///
/// It is redrawn whenever the composition, a flame or a node changes, and refines until it reaches the
/// composition's quality. A finished or hidden picture costs nothing. A live picture with a living loop, with feedback,
/// or with a node or a variation that calls `time()`, is redrawn in every frame, and never finishes.
///
/// A `Sprite`, `ImageNode` or `MeshMaterial3d<StandardMaterial>` shows it, on the same entity or on one
/// with [`Shows`](crate::Shows).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// let mut app = App::new();
/// app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default(), FractalFlamesPlugin::default()));
/// app.finish();
/// app.cleanup();
/// let artwork = Artwork::new(Composition::new(UVec2::new(64, 48)), [Flame::random(4, 1)]);
/// let entity = app.world_mut().spawn((artwork.into_bundle(), Picture::new(PictureMode::Export))).id();
/// while app.world().get::<Picture>(entity).is_some_and(|picture| picture.progress() < 1.0) {
///     app.update();
/// }
/// let handle = app.world().get::<Picture>(entity).map(Picture::image);
/// let image = handle.and_then(|handle| app.world().resource::<Assets<Image>>().get(handle));
/// assert_eq!(image.map(Image::size), Some(UVec2::new(64, 48)));
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(Canvas)]
pub struct Picture {
    /// When and where it is drawn.
    pub mode: PictureMode,
    /// The seed of the random samples, and so of the noise.
    pub seed: u64,
    /// The most samples per pixel while a live picture keeps changing. It takes fewer, and then fewer pixels,
    /// if the [`FlameBudget`](crate::FlameBudget) does not allow so many.
    pub moving_quality: f32,
    /// Whether its layers are sampled or warped.
    #[reflect(default)]
    pub method: DrawMethod,
    /// The numbers that its pixels are stored in. Use [`PictureDepth::Float`] for bloom.
    pub depth: PictureDepth,
    /// With floats, a factor on how far dense cores go above 1.
    pub glow: f32,
    /// Whether a live picture has mipmaps, without which it shimmers when it is seen from afar.
    pub mipmaps: bool,
    /// The space in which its transparent parts will be blended with what is behind them. By default, that of
    /// the app's cameras for a live picture, and that of files for an export.
    ///
    /// Flames are learned in sRGB. For linear light, which is Bevy's default, the stored colours and alphas are
    /// changed so that the picture looks the same: exactly on black, and nearly on white.
    pub compositing_space: Option<CompositingSpace>,
    pub(super) image: Handle<Image>,
    pub(super) progress: f32,
    #[reflect(default)]
    pub(super) updates: u64,
    pub(super) is_hidden: bool,
    pub(super) is_busy: bool,
    /// Frames for which the image's texture is new, and what shows it must look it up again.
    pub(super) new_frames: u8,
    /// The black image that is shown in its place, while a set is blacked out. It keeps its handle from one blackout to
    /// the next, by which a material is known to be this picture's.
    #[reflect(ignore, clone)]
    pub(super) cover: Option<Handle<Image>>,
    #[reflect(ignore, clone)]
    pub(super) is_covered: bool,
    /// Whether it takes no notice of changes, while a set is frozen.
    #[reflect(ignore, clone)]
    pub(super) is_frozen: bool,
}

impl Default for Picture {
    fn default() -> Self {
        Self::new(PictureMode::default())
    }
}

impl Picture {
    /// A picture that is drawn in the given way.
    pub fn new(mode: PictureMode) -> Self {
        let image = Handle::default();
        Self {
            mode,
            seed: 0,
            moving_quality: 32.0,
            method: DrawMethod::Auto,
            depth: PictureDepth::Eight,
            glow: 1.0,
            mipmaps: false,
            compositing_space: None,
            image,
            progress: 0.0,
            updates: 0,
            is_hidden: false,
            is_busy: false,
            new_frames: 0,
            cover: None,
            is_covered: false,
            is_frozen: false,
        }
    }

    /// Sets the [`method`](Self::method).
    #[must_use]
    pub fn with_method(self, method: DrawMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the [`depth`](Self::depth).
    #[must_use]
    pub fn with_depth(self, depth: PictureDepth) -> Self {
        Self { depth, ..self }
    }

    /// Stores it in floats, with this [`glow`](Self::glow). 1 is a good start.
    #[must_use]
    pub fn with_glow(self, glow: f32) -> Self {
        Self { depth: PictureDepth::Float, glow, ..self }
    }

    /// Gives it [`mipmaps`](Self::mipmaps).
    #[must_use]
    pub fn with_mipmaps(self) -> Self {
        Self { mipmaps: true, ..self }
    }

    /// Sets the [`compositing_space`](Self::compositing_space).
    #[must_use]
    pub fn with_compositing_space(self, space: CompositingSpace) -> Self {
        Self { compositing_space: Some(space), ..self }
    }

    /// The image, with straight alpha. The handle stays the same for the component's life.
    pub fn image(&self) -> &Handle<Image> {
        &self.image
    }

    /// What sprites, UI nodes and materials show: the [`image`](Self::image), or a black one while a
    /// [`SetPlayer`](crate::SetPlayer) is blacked out.
    pub fn shown_image(&self) -> &Handle<Image> {
        self.cover.as_ref().filter(|_| self.is_covered).unwrap_or(&self.image)
    }

    /// How much of the composition's quality has been drawn, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress
    }

    /// The number of times that a live picture has got new pixels, which is at most once a frame.
    pub fn updates(&self) -> u64 {
        self.updates
    }

    /// Whether drawing is paused because nothing that shows the picture was visible in the last frame.
    pub fn is_hidden(&self) -> bool {
        self.is_hidden
    }

    /// Whether a surface that has this image must be given the picture's.
    pub(super) fn replaces(&self, image: Option<&Handle<Image>>) -> bool {
        self.new_frames > 0 || image != Some(self.shown_image())
    }
}

/// A component that adds motion blur to the [`Picture`] on this entity.
///
/// It holds the artwork at other moments, and the picture's samples are shared among them and the
/// composition. The size, tone and background are the composition's own. A moment whose layers,
/// generators or variations differ from the composition's is left out.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shutter {
    /// The artwork at the other moments for which the shutter is open.
    pub moments: Vec<Artwork>,
}

impl Shutter {
    /// A shutter that is open for these moments too.
    pub fn new(moments: impl IntoIterator<Item = Artwork>) -> Self {
        Self { moments: moments.into_iter().collect() }
    }
}

/// An event that is triggered on an entity when its [`Picture`] has reached the composition's quality.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PictureFinished {
    /// The entity with the picture.
    pub entity: Entity,
}

type Drawn = (Entity, &'static mut Picture, &'static mut Canvas, Option<Ref<'static, View>>);

pub(super) fn draw(
    mut commands: Commands,
    mut pictures: Query<Drawn>,
    (shutters, learners): (Query<Ref<Shutter>>, Query<(&Learn, &Learning)>),
    (artworks, mut driven, present, node_images): (Artworks, Driven, Present, NodeImages),
    cameras: Query<Option<&CompositingSpace>, With<Camera>>,
    self_check: Option<Res<SelfCheck>>,
    mut resources: DrawResources,
) {
    let cameras_are_linear =
        cameras.iter().any(|space| space.is_none_or(|&space| space == CompositingSpace::Linear));
    for (entity, mut picture, mut canvas, view) in &mut pictures {
        if !canvas.owns(&picture) {
            canvas.adopt(&mut picture, &mut resources.images);
        }
        if picture.is_busy || picture.new_frames > 0 {
            (picture.is_busy, picture.new_frames) = (false, picture.new_frames.saturating_sub(1));
        }
        if picture.mode == PictureMode::Off {
            if canvas.request().is_some() {
                canvas.clear();
            }
            continue;
        }
        let source = view.as_ref().and_then(|view| view.source).unwrap_or(entity);
        let shutter = shutters.get(source).ok();
        canvas.is_chasing = learners.get(source).is_ok_and(|(learn, _)| learn.recipe == Recipe::Chase);
        // A live picture is drawn again if the GPU fails its check. An export would be finished by then.
        // It also waits for the images of its nodes.
        if picture.mode == PictureMode::Export
            && (self_check.is_some() || node_images.are_missing(source, &artworks))
        {
            canvas.is_touched = true;
            continue;
        }
        let storage = Storage::of(&picture, cameras_are_linear).over(artworks.background(source));
        let (settings, is_live) = (Settings::of(&picture, storage), picture.mode == PictureMode::Live);
        canvas.is_touched |= present.moves(&canvas.motion);
        canvas.is_touched |= canvas.request().is_none_or(|request| {
            request.settings != settings
                || request.view.as_ref() != view.as_deref()
                || shutter.as_ref().map_or(!request.moments.is_empty(), Ref::is_changed)
                || artworks.is_touched(source, &request.artwork, &mut |own| {
                    is_live && (driven.is_touched(own) || present.has_new_loop(own))
                })
        });
        if resources.backend.is_changed() {
            canvas.change_backend(picture.mode);
        }
        if resources.variations.is_changed() {
            canvas.follow_variations(&resources.variations);
        }
        // What is not seen needs only an image of the right size, which decides whether it is seen.
        let size =
            || artworks.size(source).map(|size| view.as_ref().map_or(size, |view| view.size_for(size)));
        if picture.is_hidden && canvas.size == size() {
            continue;
        }
        let is_frozen = picture.is_frozen && canvas.request().is_some();
        if !is_frozen && std::mem::take(&mut canvas.is_touched) {
            // An export is of the artwork at rest. With signals or the clock it would never finish.
            let mut is_looping = false;
            let mut drive = |own, artwork: &mut Artwork| {
                if is_live {
                    driven.apply(own, artwork, &resources.variations);
                    is_looping |= present.apply_loop(own, artwork);
                }
            };
            let mut read = artworks.read(source, &mut drive);
            let mut moments = shutter.map(|shutter| shutter.moments.clone()).unwrap_or_default();
            moments.iter_mut().for_each(|moment| drive(source, moment));
            canvas.motion = default();
            let own = read.as_mut().map(|(artwork, _)| artwork);
            for artwork in moments.iter_mut().chain(own).filter(|_| is_live) {
                canvas.motion = present.apply(artwork, &resources.variations);
            }
            canvas.motion.is_animated |= is_looping;
            let view = view.as_deref().cloned();
            canvas.ask(read.map(|(artwork, wiring)| Request { artwork, wiring, moments, view, settings }));
        }
        let learner = learners.get(entity).ok().map(|(_, learning)| &learning.reporter);
        if canvas.has_work() && canvas.work(entity, &mut picture, learner, &mut resources, &mut commands) {
            commands.trigger(PictureFinished { entity });
        }
    }
}
