//! Flame files as assets.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext, LoadState};
use bevy::prelude::*;

use super::{FlameSystems, Picture, Reporter};
use crate::error::FlameError;
use crate::format::FlameFile;
use crate::model::{Artwork, Flame, limits};
use crate::plan::lock;
use crate::variation::Variations;

pub(super) fn register(app: &mut App) {
    let known = Arc::new(Mutex::new(app.world().get_resource::<Variations>().cloned().unwrap_or_default()));
    let loader = FlameLoader(known.clone());
    let tell_loader = move |variations: Res<Variations>| lock(&known).clone_from(&variations);
    let systems = (tell_loader.run_if(resource_changed::<Variations>), spawn_loaded);
    app.init_asset::<Artwork>()
        .register_asset_loader(loader)
        .add_systems(PostUpdate, systems.in_set(FlameSystems::Prepare));
}

/// Makes this entity the composition in a flame file: once the asset is loaded, and whenever it
/// changes, the entity gets its [`Composition`](crate::Composition) and its flames as children.
///
/// The file is a `.flame.ron`, or flam3's `.flame` or `.flam3`. `assets.load("pack.flame")` is its
/// first composition, `"pack.flame#3"` counts from 0, and `"pack.flame#Spiral"` goes by name.
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component, Default)]
#[require(Picture, Spawned)]
pub struct CompositionRoot(pub Handle<Artwork>);

/// The asset that the entity's flames came from.
#[derive(Component, Default)]
pub(super) struct Spawned {
    asset: Option<AssetId<Artwork>>,
    reporter: Reporter,
}

/// It has the app's variations, since XML does not say which of its attributes are variations.
#[derive(TypePath)]
struct FlameLoader(Arc<Mutex<Variations>>);

impl AssetLoader for FlameLoader {
    type Asset = Artwork;
    type Settings = ();
    type Error = FlameError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Artwork, FlameError> {
        let mut bytes = Vec::new();
        reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).await?;
        let variations = lock(&self.0).clone();
        let file = FlameFile::from_bytes_with(&bytes, &variations)?;
        file.warnings.iter().for_each(|warning| warn!("{}: {warning}", context.path()));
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
        Ok(file.artworks.into_iter().next().unwrap_or_default())
    }

    fn extensions(&self) -> &[&str] {
        &["flame.ron", "flame", "flam3"]
    }
}

pub(super) fn spawn_loaded(
    mut commands: Commands,
    mut roots: Query<(Entity, &CompositionRoot, &mut Spawned, Option<&Children>)>,
    flames: Query<(), With<Flame>>,
    (assets, server): (Res<Assets<Artwork>>, Res<AssetServer>),
    mut events: MessageReader<AssetEvent<Artwork>>,
) {
    let events: Vec<&AssetEvent<Artwork>> = events.read().collect();
    for (entity, CompositionRoot(handle), mut spawned, children) in &mut roots {
        if spawned.asset == Some(handle.id()) && !events.iter().any(|event| event.is_modified(handle)) {
            continue;
        }
        if let Some(artwork) = assets.get(handle) {
            children
                .into_iter()
                .flatten()
                .filter(|&&child| flames.contains(child))
                .for_each(|&child| commands.entity(child).try_despawn());
            let flames: Vec<(Flame, ChildOf)> =
                artwork.flames.iter().map(|flame| (flame.clone(), ChildOf(entity))).collect();
            commands.entity(entity).try_insert(artwork.composition.clone());
            commands.spawn_batch(flames);
            *spawned = Spawned { asset: Some(handle.id()), ..default() };
        } else if let Some(LoadState::Failed(error)) = server.get_load_state(handle) {
            spawned.reporter.check(Err(FlameError::Io(error.to_string())), entity, &mut commands);
        }
    }
}
