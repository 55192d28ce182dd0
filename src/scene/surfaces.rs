//! Puts pictures on sprites, UI nodes and materials, and tells whether anybody sees them.

use bevy::camera::visibility::VisibilityPlugin;
use bevy::prelude::*;

use super::{FlameSystems, NodeImage, Picture, PictureMode};

pub(super) fn register(app: &mut App) {
    let after_drawing = |systems: bevy::ecs::schedule::ScheduleConfigs<_>| {
        systems.in_set(FlameSystems::Draw).after(super::picture::draw)
    };
    app.add_systems(PostUpdate, after_drawing(show_on_sprites.into_configs()));
    #[cfg(feature = "ui")]
    app.add_systems(PostUpdate, after_drawing(show_on_nodes.into_configs()));
    #[cfg(feature = "pbr")]
    app.add_systems(
        PostUpdate,
        after_drawing(show_on_materials.run_if(resource_exists::<Assets<StandardMaterial>>)),
    );
    let is_computed = app.is_plugin_added::<VisibilityPlugin>();
    app.insert_resource(VisibilityIsComputed(is_computed)).add_systems(Last, find_hidden);
}

/// A component that shows another entity's [`Picture`] on this entity's `Sprite`, `ImageNode` or
/// `MeshMaterial3d<StandardMaterial>`.
///
/// Any number of entities can show one picture. A picture is drawn only while its own entity, or one
/// that shows it, is visible. So add this also to an entity that uses the image in another way, such as
/// a custom material.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship(relationship_target = ShownOn)]
pub struct Shows(pub Entity);

/// The entities that [show](Shows) this entity's picture.
#[derive(Component, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship_target(relationship = Shows)]
pub struct ShownOn(Vec<Entity>);

type Surface<C> = (Entity, Option<&'static Shows>, &'static mut C);
type IsSurface = Or<(With<Picture>, With<Shows>)>;

fn picture_on<'a>(
    pictures: &'a Query<&Picture>,
    entity: Entity,
    shows: Option<&Shows>,
) -> Option<&'a Picture> {
    pictures.get(shows.map_or(entity, |shows| shows.0)).ok()
}

fn show_on_sprites(pictures: Query<&Picture>, mut sprites: Query<Surface<Sprite>, IsSurface>) {
    for (entity, shows, mut sprite) in &mut sprites {
        if let Some(picture) =
            picture_on(&pictures, entity, shows).filter(|own| own.replaces(Some(&sprite.image)))
        {
            sprite.image = picture.shown_image().clone();
        }
    }
}

#[cfg(feature = "ui")]
fn show_on_nodes(pictures: Query<&Picture>, mut nodes: Query<Surface<ImageNode>, IsSurface>) {
    for (entity, shows, mut node) in &mut nodes {
        if let Some(picture) =
            picture_on(&pictures, entity, shows).filter(|own| own.replaces(Some(&node.image)))
        {
            node.image = picture.shown_image().clone();
        }
    }
}

/// The picture is the base colour, and the emission too if the material has any.
#[cfg(feature = "pbr")]
fn show_on_materials(
    pictures: Query<&Picture>,
    mut meshes: Query<Surface<MeshMaterial3d<StandardMaterial>>, IsSurface>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (entity, shows, mut handle) in &mut meshes {
        let Some(picture) = picture_on(&pictures, entity, shows) else { continue };
        let is_default = handle.0 == Handle::default();
        let Some(material) = materials.get(&handle.0) else { continue };
        let glows = material.emissive.to_f32_array_no_alpha() != [0.0; 3];
        let is_outdated = picture.replaces(material.base_color_texture.as_ref())
            || (glows && picture.replaces(material.emissive_texture.as_ref()));
        if !is_outdated {
            continue;
        }
        // A material that has another picture, or is everybody's, is left to its other users.
        let is_another = |own: &Handle<Image>| own != picture.image() && Some(own) != picture.cover.as_ref();
        let is_taken = is_default || material.base_color_texture.as_ref().is_some_and(is_another);
        let mut material = if is_default { StandardMaterial::default() } else { material.clone() };
        material.base_color_texture = Some(picture.shown_image().clone());
        material.emissive_texture = glows.then(|| picture.shown_image().clone());
        if is_taken {
            handle.0 = materials.add(material);
        } else {
            let _ = materials.insert(&handle.0, material);
        }
    }
}

/// Without Bevy's cameras, only an entity's own `Visibility` can be known.
#[derive(Resource)]
struct VisibilityIsComputed(bool);

type Sight = (&'static Visibility, &'static InheritedVisibility, &'static ViewVisibility);
type IsCulled = Or<(With<Sprite>, With<Mesh2d>, With<Mesh3d>)>;

fn find_hidden(
    mut pictures: Query<(Entity, &mut Picture, Option<&ShownOn>)>,
    sights: Query<Sight>,
    culled: Query<(), IsCulled>,
    node_images: Query<&NodeImage>,
    is_computed: Res<VisibilityIsComputed>,
) {
    // Nothing, for an entity that does not say.
    let is_seen = |entity: Entity| {
        let (own, inherited, in_view) = sights.get(entity).ok()?;
        Some(match (is_computed.0, culled.contains(entity)) {
            (false, _) => *own != Visibility::Hidden,
            (true, false) => inherited.get(),
            (true, true) => in_view.get(),
        })
    };
    for (entity, mut picture, shown_on) in &mut pictures {
        let others = shown_on.map_or(&[][..], |shown_on| &shown_on.0);
        let is_wanted = others.iter().any(|&other| is_seen(other) != Some(false))
            || is_seen(entity).unwrap_or(others.is_empty())
            || node_images.iter().any(|NodeImage(image)| image == picture.image());
        let is_hidden = picture.mode == PictureMode::Live && !is_wanted;
        if picture.is_hidden != is_hidden {
            picture.is_hidden = is_hidden;
        }
    }
}
