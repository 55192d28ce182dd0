//! Flame files as assets.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext, LoadState};
use bevy::prelude::*;

use super::{FlameSystems, Picture, Reporter};
use crate::error::FlameError;
use crate::format::FlameFile;
use crate::model::{Artwork, Flame, limits};

pub(super) fn register(app: &mut App) {
    app.init_asset::<Artwork>()
        .register_asset_loader(FlameLoader)
        .add_systems(PostUpdate, spawn_loaded.in_set(FlameSystems::Prepare));
}

/// Makes this entity the composition in a flame file: once the asset is loaded, and whenever it
/// changes, the entity gets its [`Composition`](crate::Composition) and its flames as children.
///
/// `assets.load("pack.flame.ron")` is a file's first composition. `"pack.flame.ron#3"` counts from
/// 0, and `"pack.flame.ron#Spiral"` goes by the name of the first flame.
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

#[derive(TypePath)]
struct FlameLoader;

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
        let file = FlameFile::from_bytes(&bytes)?;
        for (index, artwork) in file.artworks.iter().enumerate() {
            let name = artwork.flames.first().map(|flame| flame.name.clone());
            // A number always means an index, and of two flames with one name the first has it.
            let name = name.filter(|name| {
                !name.is_empty() && name.parse::<usize>().is_err() && !context.has_labeled_asset(name.clone())
            });
            for label in name.into_iter().chain([index.to_string()]) {
                context.add_labeled_asset(label, artwork.clone());
            }
        }
        Ok(file.artworks.into_iter().next().unwrap_or_default())
    }

    fn extensions(&self) -> &[&str] {
        &["flame.ron"]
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
