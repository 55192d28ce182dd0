//! Variations and nodes as assets, so that saving one takes effect at once.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext, LoadedFolder};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::{FirstInput, FlameSystems, Preparation, Reporter, SecondInput, failure, loaded};
use crate::error::{FlameError, Result};
use crate::format::text;
use crate::model::{Flame, GraphNode, limits};
use crate::variation::Variations;

const VARIATION_EXTENSION: &str = "variation.wgsl";
const NODE_EXTENSION: &str = "node.wgsl";

/// A variation or a node, by its name.
pub(super) enum Formula {
    Variation(String),
    Node(String),
}

impl Formula {
    /// Copies it, compiled, from one registry to another.
    pub fn copy(&self, from: &Variations, to: &mut Variations) {
        match self {
            Self::Variation(name) => to.copy(name, from),
            Self::Node(name) => to.copy_node(name, from),
        }
    }
}

pub(super) fn register(app: &mut App) {
    app.init_asset::<VariationFile>().register_asset_loader(VariationLoader).add_systems(
        PostUpdate,
        register_saved.in_set(FlameSystems::Prepare).in_set(Preparation::Variations),
    );
}

/// A component that loads a folder of variations and nodes, and keeps them up to date as the files change.
///
/// Each `NAME.variation.wgsl` and `NAME.node.wgsl` is added to the [`Variations`] registry as `NAME`:
/// `commands.spawn(VariationFolder(assets.load_folder("variations")))`.
///
/// A file that does not compile triggers [`FlameFailed`](crate::FlameFailed) on this entity, and its
/// last working version stays in use. Flames wait until the folder has been read once.
#[derive(Component, Clone, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[require(FolderState)]
pub struct VariationFolder(pub Handle<LoadedFolder>);

#[derive(Component, Default)]
pub(super) struct FolderState {
    /// The files that have been taken.
    known: Vec<AssetId<VariationFile>>,
    was_read: bool,
    reporter: Reporter,
}

/// Whether flames can be judged by the registry as it is.
pub(super) fn folders_are_read(folders: Query<&FolderState, With<VariationFolder>>) -> bool {
    folders.iter().all(|folder| folder.was_read)
}

/// It loads even if it does not compile, since one failure would keep a whole folder from loading.
#[derive(Asset, TypePath)]
struct VariationFile {
    formula: Formula,
    /// A registry that has it.
    compiled: Result<Variations>,
}

#[derive(TypePath)]
struct VariationLoader;

impl AssetLoader for VariationLoader {
    type Asset = VariationFile;
    type Settings = ();
    type Error = FlameError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<VariationFile> {
        let (mut bytes, path) = (Vec::new(), context.path().path());
        reader.take(4 * limits::VARIATION_BYTES).read_to_end(&mut bytes).await?;
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let name = file.split('.').next().unwrap_or_default().to_owned();
        let mut registry = Variations::default();
        let (added, formula) = if file.ends_with(NODE_EXTENSION) {
            (
                text::decode(&bytes, "a node").and_then(|wgsl| registry.add_node(&name, &wgsl)),
                Formula::Node(name),
            )
        } else {
            (
                text::decode(&bytes, "a variation").and_then(|wgsl| registry.add(&name, &wgsl)),
                Formula::Variation(name),
            )
        };
        Ok(VariationFile { formula, compiled: added.map(|()| registry).map_err(|error| error.in_file(path)) })
    }

    fn extensions(&self) -> &[&str] {
        &[VARIATION_EXTENSION, NODE_EXTENSION]
    }
}

fn register_saved(
    mut commands: Commands,
    mut folders: Query<(Entity, &VariationFolder, &mut FolderState)>,
    (listings, files, server): (Res<Assets<LoadedFolder>>, Res<Assets<VariationFile>>, Res<AssetServer>),
    mut events: MessageReader<AssetEvent<VariationFile>>,
    mut variations: ResMut<Variations>,
    mut users: Users,
) {
    let events: Vec<&AssetEvent<VariationFile>> = events.read().collect();
    for (entity, VariationFolder(folder), mut state) in &mut folders {
        state.known.retain(|&id| !events.iter().any(|event| event.is_modified(id)));
        let listing = loaded(&listings, &server, folder);
        let handles = listing.iter().flatten().flat_map(|listing| &listing.handles);
        let mut is_whole = !matches!(listing, Ok(None));
        for id in handles.filter_map(|handle| handle.id().try_typed::<VariationFile>().ok()) {
            let Some(file) = files.get(id) else {
                is_whole = false;
                continue;
            };
            if !state.known.contains(&id) {
                state.known.push(id);
                if let Err(error) = take(file, &mut variations, &mut users) {
                    failure::report(error, entity, &mut commands);
                }
            }
        }
        state.was_read |= is_whole;
        state.reporter.check(listing.map(drop), entity, &mut commands);
    }
}

/// Everything that may set the parameters of a variation or a node.
#[derive(SystemParam)]
struct Users<'w, 's> {
    commands: Commands<'w, 's>,
    flames: Query<'w, 's, &'static mut Flame>,
    nodes: Query<'w, 's, (Entity, &'static mut GraphNode)>,
}

impl Users<'_, '_> {
    /// Takes from flames and nodes the parameters and the inputs that a formula has lost.
    fn prune(&mut self, formula: &Formula, variations: &Variations) {
        let kind = match formula {
            Formula::Node(name) => name.clone(),
            Formula::Variation(name) => {
                self.flames.iter_mut().for_each(|mut flame| variations.prune(name, &mut flame));
                format!("variation.{name}")
            }
        };
        for (entity, mut node) in self.nodes.iter_mut().filter(|(_, node)| node.kind == kind) {
            variations.prune_node(&mut node);
            match variations.node(&kind).map(|definition| definition.node_type().inputs().len()) {
                Ok(0) => _ = self.commands.entity(entity).try_remove::<(FirstInput, SecondInput)>(),
                Ok(1) => _ = self.commands.entity(entity).try_remove::<SecondInput>(),
                _ => {}
            }
        }
    }
}

/// Registers a file's formula.
fn take(file: &VariationFile, variations: &mut ResMut<Variations>, users: &mut Users) -> Result<()> {
    let is_replaced = match &file.formula {
        Formula::Variation(name) => variations.contains(name),
        Formula::Node(name) => variations.node_source(name).is_some(),
    };
    file.formula.copy(file.compiled.as_ref().map_err(Clone::clone)?, variations);
    if is_replaced {
        users.prune(&file.formula, variations);
    }
    Ok(())
}
