//! Shapes and meshes from files, as assets.
//!
//! Their loaders name no extensions. They are found by the type that is asked for, and so leave an
//! app's own loaders for such files alone.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;

use super::asset::read_within;
use super::{FlameSystems, HasLearned, LearnShape, Preparation, Reporter, loaded};
use crate::error::{FlameError, Result};
use crate::format::FlameFile;
use crate::learn::LearnProgress;
use crate::model::{Shape, limits};
use crate::solid::Triangles;

pub(super) fn register(app: &mut App) {
    if !app.world().contains_resource::<Assets<Mesh>>() {
        app.init_asset::<Mesh>();
    }
    app.init_asset::<Shape>()
        .register_asset_loader(ShapeLoader)
        .register_asset_loader(MeshLoader)
        .add_systems(PostUpdate, spawn_loaded.in_set(FlameSystems::Prepare).in_set(Preparation::Load));
}

/// A component that gives this entity the first [`Shape`] in a `.flame.ron` file.
///
/// The shape is inserted once the file has loaded, and again whenever the file changes.
#[derive(Component, Clone, Debug, Default, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(SpawnedShape)]
pub struct ShapeRoot(pub Handle<Shape>);

#[derive(Component, Default)]
pub(crate) struct SpawnedShape {
    asset: Option<AssetId<Shape>>,
    reporter: Reporter,
}

impl SpawnedShape {
    /// Whether the entity has the shape of its file.
    pub fn is_filled(&self) -> bool {
        self.asset.is_some()
    }
}

fn spawn_loaded(
    mut commands: Commands,
    mut roots: Query<(Entity, &ShapeRoot, &mut SpawnedShape)>,
    not_yet_learned: Query<&LearnProgress, (With<LearnShape>, Without<HasLearned>)>,
    (assets, server): (Res<Assets<Shape>>, Res<AssetServer>),
    mut events: MessageReader<AssetEvent<Shape>>,
) {
    let events: Vec<&AssetEvent<Shape>> = events.read().collect();
    for (entity, ShapeRoot(handle), mut spawned) in &mut roots {
        if spawned.asset != Some(handle.id()) || events.iter().any(|event| event.is_modified(handle)) {
            let outcome = loaded(&assets, &server, handle);
            if let Ok(Some(shape)) = outcome {
                // A learner that was restored has a shape that it learned from this file.
                if spawned.asset.is_some() || !not_yet_learned.get(entity).is_ok_and(|old| old.steps > 0) {
                    commands.entity(entity).try_insert(shape.clone());
                }
                spawned.asset = Some(handle.id());
            }
            spawned.reporter.check(outcome.map(drop), entity, &mut commands);
        }
    }
}

#[derive(TypePath)]
struct ShapeLoader;

impl AssetLoader for ShapeLoader {
    type Asset = Shape;
    type Settings = ();
    type Error = FlameError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), _: &mut LoadContext<'_>) -> Result<Shape> {
        let file = FlameFile::from_bytes(&read_within(reader, limits::FILE_BYTES).await?)?;
        file.shapes.into_iter().next().ok_or_else(|| FlameError::Invalid("the file holds no shape".into()))
    }
}

#[derive(TypePath)]
struct MeshLoader;

impl AssetLoader for MeshLoader {
    type Asset = Mesh;
    type Settings = ();
    type Error = FlameError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), _: &mut LoadContext<'_>) -> Result<Mesh> {
        Ok(Triangles::from_bytes(&read_within(reader, limits::MESH_BYTES).await?, None)?.to_mesh())
    }
}
