//! Methods of the Bevy Remote Protocol that list and set numbers by their paths. They exist only in an app that
//! has added Bevy's `RemotePlugin`.

use bevy::prelude::*;
use bevy::remote::builtin_methods::parse_some;
use bevy::remote::{BrpError, BrpResult, RemoteMethodSystemId, RemoteMethods};
use serde::Deserialize;
use serde_json::{Value, json};

use super::artworks::ArtworkWriter;
use crate::variation::Variations;

#[derive(Deserialize)]
struct Request {
    /// A composition.
    entity: Entity,
    #[serde(default)]
    path: String,
    /// Only `flames.set` has one.
    value: Option<f32>,
}

pub(super) fn register(app: &mut App) {
    if app.world().contains_resource::<RemoteMethods>() {
        for (name, sets) in [("flames.numbers", false), ("flames.set", true)] {
            let system = app.register_system(
                move |In(request): In<Option<Value>>, writer: ArtworkWriter, variations: Res<Variations>| {
                    answer(parse_some(request)?, sets, writer, &variations)
                },
            );
            app.world_mut()
                .resource_mut::<RemoteMethods>()
                .insert(name, RemoteMethodSystemId::Instant(system));
        }
    }
}

/// The numbers at the path, after any change.
fn answer(
    Request { entity, path, value }: Request,
    sets: bool,
    mut writer: ArtworkWriter,
    variations: &Variations,
) -> BrpResult {
    let mut artwork =
        writer.read(entity).ok_or_else(|| BrpError::component_not_present("Composition", entity))?;
    if sets {
        let value = value.ok_or_else(|| BrpError::component_error("`flames.set` needs a `value`"))?;
        artwork.set_number(&path, value, variations).map_err(BrpError::component_error)?;
        writer.write(entity, &artwork);
    }
    Ok(json!(artwork.numbers(&path, variations).map_err(BrpError::component_error)?))
}
