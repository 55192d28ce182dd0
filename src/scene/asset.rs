//! Flame files as assets.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bevy::asset::io::Reader;
use bevy::asset::{
    AssetLoadError, AssetLoader, AssetPath, AsyncReadExt, LoadContext, LoadState, UntypedAssetLoadFailedEvent,
};
use bevy::prelude::*;

use super::merge::merge;
use super::variation_files::Formula;
use super::{
    ArtworkWriter, Blend, FlameSystems, HasLearned, Keyframes, Learn, NodeImage, Picture, Preparation,
    Reporter, ShapeRoot,
};
use crate::error::{FlameError, Result};
use crate::format::FlameFile;
use crate::in_bevy::Signals;
use crate::learn::LearnProgress;
use crate::model::{Artwork, Flame, Shape, limits};
use crate::plan::lock;
use crate::variation::Variations;

pub(super) fn register(app: &mut App) {
    let loader = FlameLoader::default();
    lock(&loader.0).variations = app.world().get_resource::<Variations>().cloned().unwrap_or_default();
    let systems = (share_variations, spawn_loaded, report_broken_edits);
    app.init_asset::<Artwork>()
        .insert_resource(loader.clone())
        .register_asset_loader(loader)
        .add_systems(PostUpdate, systems.chain().in_set(FlameSystems::Prepare).in_set(Preparation::Load));
}

/// Makes this entity the composition in a flame file: once the asset is loaded, and whenever it
/// changes, the entity gets its [`Composition`](crate::Composition) and its flames and nodes as children.
/// With a [`Learn`], only what changed in the file is taken, so what was learned stays.
/// If the file has signals, they become the entity's [`Signals`].
///
/// The file is a `.flame.ron`, flam3's `.flame` or `.flam3`, Chaotica's `.chaos` or Fractint's `.ifs`.
/// `assets.load("pack.flame")` is its first composition, `"pack.flame#3"` counts from 0, and
/// `"pack.flame#Spiral"` goes by name.
#[derive(Component, Clone, Debug, Default, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(Picture, Spawned)]
pub struct CompositionRoot(pub Handle<Artwork>);

/// The asset that the entity's flames came from.
#[derive(Component, Default)]
pub(crate) struct Spawned {
    asset: Option<(AssetId<Artwork>, Artwork)>,
    is_outdated: bool,
    reporter: Reporter,
}

#[derive(Default)]
struct Shared {
    /// XML does not say which of its attributes are variations.
    variations: Variations,
    /// The variations and nodes that files have brought, each with a registry that has it, on their way to the app's.
    brought: Vec<(Formula, Variations)>,
    /// For each file, where it first names each variation that was unknown when it was read.
    lines: HashMap<PathBuf, HashMap<String, usize>>,
}

#[derive(Resource, Clone, Default, TypePath)]
struct FlameLoader(Arc<Mutex<Shared>>);

impl AssetLoader for FlameLoader {
    type Asset = Artwork;
    type Settings = ();
    type Error = FlameError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Artwork> {
        let bytes = read_within(reader, limits::FILE_BYTES).await?;
        let mut variations = lock(&self.0).variations.clone();
        let file = FlameFile::from_bytes_with(&bytes, &variations)?;
        file.register(&mut variations)?;
        let own = file.variations.keys().cloned().map(Formula::Variation);
        let own = own.chain(file.nodes.keys().cloned().map(Formula::Node));
        lock(&self.0).brought.extend(own.map(|formula| (formula, variations.clone())));
        file.warnings.iter().for_each(|warning| warn!("{}: {warning}", context.path()));
        let lines = unknown_lines(&bytes, &file.artworks, &variations);
        lock(&self.0).lines.insert(context.path().path().to_owned(), lines);
        let mut names = HashSet::new();
        for (index, artwork) in file.artworks.iter().enumerate() {
            let name = artwork.flames.first().map(|flame| flame.name.clone());
            // A number always means an index, and of two flames with one name the first has it.
            let name = name.filter(|name| {
                !name.is_empty() && name.parse::<usize>().is_err() && names.insert(name.clone())
            });
            for label in name.into_iter().chain([index.to_string()]) {
                context.add_labeled_asset(label, artwork.clone());
            }
        }
        let first = file.artworks.into_iter().next();
        let cause = match file.shapes.is_empty() {
            true => "the file is a set that only names other files; use `SetPlayer::from_file`",
            false => "the file holds only shapes; use a `ShapeRoot`",
        };
        first.ok_or_else(|| FlameError::Invalid(cause.into()))
    }

    fn extensions(&self) -> &[&str] {
        &["flame.ron", "flame", "flam3", "chaos", "ifs"]
    }
}

pub(super) async fn read_within(reader: &mut dyn Reader, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).await?;
    limits::check("the file's size in bytes", bytes.len() as u64, limit).map(|()| bytes)
}

fn share_variations(mut variations: ResMut<Variations>, loader: Res<FlameLoader>) {
    let mut shared = lock(&loader.0);
    shared.brought.drain(..).for_each(|(formula, registry)| formula.copy(&registry, &mut variations));
    if variations.is_changed() {
        shared.variations.clone_from(&variations);
    }
}

fn unknown_lines(bytes: &[u8], artworks: &[Artwork], variations: &Variations) -> HashMap<String, usize> {
    let used = artworks.iter().flat_map(|artwork| &artwork.flames).flat_map(Flame::variation_names);
    let unknown: HashSet<&[u8]> = used.filter(|name| !variations.contains(name)).map(str::as_bytes).collect();
    let mut lines = HashMap::new();
    for (line, text) in (1..).zip(bytes.split(|&byte| byte == b'\n')).take_while(|_| !unknown.is_empty()) {
        for name in text.split(|&byte| byte == b'"').filter(|part| unknown.contains(part)) {
            lines.entry(String::from_utf8_lossy(name).into_owned()).or_insert(line);
        }
    }
    lines
}

impl FlameLoader {
    /// Adds the file, and the line if it is known, to an error about one of its variations.
    fn locate(&self, error: FlameError, path: Option<&AssetPath>) -> FlameError {
        let Some(path) = path.map(AssetPath::path) else { return error };
        let line = match &error {
            FlameError::UnknownVariation { name, .. } => {
                lock(&self.0).lines.get(path).and_then(|lines| lines.get(name)).copied()
            }
            _ => None,
        };
        line.map_or(error.clone(), |line| error.at_line(line)).in_file(path)
    }
}

fn load_failure(error: &AssetLoadError) -> FlameError {
    match error {
        AssetLoadError::AssetLoaderError(failure) => {
            let cause = failure.error().downcast_ref::<FlameError>().cloned();
            let other =
                || FlameError::Io(failure.error().to_string().lines().next().unwrap_or_default().into());
            cause.unwrap_or_else(other).in_file(failure.path().path())
        }
        _ => FlameError::Io(error.to_string()),
    }
}

/// An asset, or nothing while it is on its way.
pub(crate) fn loaded<'a, A: Asset>(
    assets: &'a Assets<A>,
    server: &AssetServer,
    handle: &Handle<A>,
) -> Result<Option<&'a A>> {
    match assets.get(handle) {
        None => match server.get_load_state(handle) {
            Some(LoadState::Failed(error)) => Err(load_failure(&error)),
            _ => Ok(None),
        },
        asset => Ok(asset),
    }
}

impl Spawned {
    /// Whether the entity has the flames of its file.
    pub fn is_filled(&self) -> bool {
        self.asset.is_some()
    }
}

fn spawn_loaded(
    mut commands: Commands,
    mut roots: Query<(Entity, &CompositionRoot, &mut Spawned, Has<Learn>)>,
    not_yet_learned: Query<&LearnProgress, Without<HasLearned>>,
    mut writer: ArtworkWriter,
    (assets, server): (Res<Assets<Artwork>>, Res<AssetServer>),
    (variations, loader): (Res<Variations>, Res<FlameLoader>),
    mut events: MessageReader<AssetEvent<Artwork>>,
) {
    let events: Vec<&AssetEvent<Artwork>> = events.read().collect();
    for (entity, CompositionRoot(handle), mut spawned, learns) in &mut roots {
        let Spawned { asset, is_outdated, reporter } = &mut *spawned;
        let old = asset.as_ref().filter(|(id, _)| *id == handle.id()).map(|(_, artwork)| artwork);
        *is_outdated |= old.is_none() || events.iter().any(|event| event.is_modified(handle));
        if !*is_outdated {
            continue;
        }
        let outcome = loaded(&assets, &server, handle).and_then(|new| {
            let check = |new| variations.check(new).map_err(|error| loader.locate(error, handle.path()));
            new.map(check).transpose().map(|_| new)
        });
        if let Ok(Some(new)) = outcome {
            let old_graph = asset.as_ref().map(|(_, old)| old.graph.clone()).unwrap_or_default();
            match old.filter(|_| learns).zip(writer.read(entity)) {
                Some((old, mut learned)) => {
                    merge(&mut learned.composition, Some(&old.composition), &new.composition);
                    merge(&mut learned.flames, Some(&old.flames), &new.flames);
                    writer.load(
                        entity,
                        &learned.with_graph(new.graph.clone()),
                        &old_graph,
                        true,
                        &variations,
                    );
                }
                // A learner that was restored has flames that it learned from this file.
                None if learns
                    && asset.is_none()
                    && not_yet_learned.get(entity).is_ok_and(|old| old.steps > 0) => {}
                None => writer.load(entity, new, &old_graph, false, &variations),
            }
            // A file that has nothing to do with signals leaves those of the app alone.
            if asset.as_ref().map_or(&[][..], |(_, old)| &old.signals) != new.signals {
                commands.entity(entity).try_insert(Signals::new(new.signals.clone()));
            }
            (*asset, *is_outdated) = (Some((handle.id(), new.clone())), false);
        }
        reporter.check(outcome.map(drop), entity, &mut commands);
    }
}

type FileUsers =
    AnyOf<(&'static CompositionRoot, &'static Keyframes, &'static Blend, &'static Learn, &'static ShapeRoot)>;

/// A file that fails to load again leaves its asset as it was, so only this tells of it.
fn report_broken_edits(
    mut commands: Commands,
    mut failures: MessageReader<UntypedAssetLoadFailedEvent>,
    users: Query<(Entity, FileUsers)>,
    artworks: Res<Assets<Artwork>>,
    (images, shapes): (Res<Assets<Image>>, Res<Assets<Shape>>),
    nodes: Query<(&NodeImage, &ChildOf)>,
) {
    for failure in failures.read() {
        let is_it = |path: Option<&AssetPath>| {
            path.is_some_and(|path| path.without_label() == failure.path.without_label())
        };
        for (_, parent) in
            nodes.iter().filter(|(NodeImage(image), _)| images.contains(image) && is_it(image.path()))
        {
            super::failure::report(load_failure(&failure.error), parent.parent(), &mut commands);
        }
        for (entity, (root, keyframes, blend, learn, shape)) in &users {
            let mut flames = (root.map(|root| &root.0).into_iter())
                .chain(keyframes.into_iter().flat_map(|keyframes| &keyframes.artworks))
                .chain(blend.into_iter().flat_map(|blend| &blend.artworks));
            let mut pictures = learn.into_iter().flat_map(|learn| learn.mask.iter().chain([&learn.target]));
            if flames.any(|handle| artworks.contains(handle) && is_it(handle.path()))
                || pictures.any(|handle| images.contains(handle) && is_it(handle.path()))
                || shape.is_some_and(|ShapeRoot(handle)| shapes.contains(handle) && is_it(handle.path()))
            {
                super::failure::report(load_failure(&failure.error), entity, &mut commands);
            }
        }
    }
}
