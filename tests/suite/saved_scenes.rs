//! Our entities in Bevy's saved scenes, and cloned.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::world_serialization::serde::WorldDeserializer;
use bevy::world_serialization::{DynamicWorld, DynamicWorldBuilder};
use bevy_fractal_flames::FlameFile;
use bevy_fractal_flames::prelude::*;
use serde::de::DeserializeSeed;

use crate::cameras::rendering;
use crate::pictures::{app, draw, psnr};
use crate::world::*;

/// The text of a scene with these entities and their children, and of their components ours alone.
fn save(app: &App, entities: &[Entity]) -> String {
    let (world, types) = (app.world(), app.world().resource::<AppTypeRegistry>().read());
    let children = entities.iter().filter_map(|&entity| world.get::<Children>(entity)).flatten();
    let builder = DynamicWorldBuilder::from_world(world, &types);
    let mut scene = builder.extract_entities(entities.iter().chain(children).copied()).build();
    for entity in &mut scene.entities {
        let is_kept = |path: &str| path.starts_with("bevy_fractal_flames") || path.contains("hierarchy");
        entity.components.retain(|one| is_kept(one.get_represented_type_info().unwrap().type_path()));
    }
    scene.serialize(&types).unwrap()
}

/// Spawns a scene. Returns the entity that each has become.
fn load(app: &mut App, text: &str) -> EntityHashMap<Entity> {
    let types = app.world().resource::<AppTypeRegistry>().clone();
    let load_from_path = &mut app.world().resource::<AssetServer>().clone();
    let scene: DynamicWorld = WorldDeserializer { type_registry: &types.read(), load_from_path }
        .deserialize(&mut ron::Deserializer::from_str(text).unwrap())
        .unwrap();
    let mut entities = EntityHashMap::default();
    scene.write_to_world(app.world_mut(), &mut entities).unwrap();
    entities
}

fn image_of(app: &App, entity: Entity) -> Handle<Image> {
    app.world().get::<Picture>(entity).unwrap().image().clone()
}

/// Waits for a restored picture, whose saved progress is 1, and holds it against its artwork.
fn assert_is_drawn(app: &mut App, entity: Entity, artwork: &Artwork) {
    app.update();
    finish(app, entity);
    assert_ne!(image_of(app, entity), Handle::default());
    assert_eq!(artwork_of(app, entity), *artwork);
    assert!(psnr(&pixels(app.world(), entity), &draw(app, artwork.clone()), 24) > 35.0);
}

#[test]
fn every_kind_of_layer_comes_back_with_a_picture_of_its_own_and_bevys_white_stays_white() {
    let (mut old, mut new) = (app(Backend::Cpu), rendering(Backend::Cpu));
    for name in ["format-1", "motif-1", "families-1"] {
        let mut file = FlameFile::load(format!("tests/fixtures/{name}.flame.ron")).unwrap();
        for app in [&mut old, &mut new] {
            file.register(&mut app.world_mut().resource_mut()).unwrap();
        }
        let mut artwork = file.artworks.remove(0).resized(UVec2::new(72, 48)).opaque();
        artwork.composition.quality = 100.0;
        let entity = old.world_mut().spawn(artwork.clone().into_bundle()).id();
        finish(&mut old, entity);
        let restored = load(&mut new, &save(&old, &[entity]))[&entity];
        assert_is_drawn(&mut new, restored, &artwork);
    }
    let white = new.world().resource::<Assets<Image>>().get(&Handle::default()).unwrap();
    assert_eq!((white.data.as_deref(), errors(&new).len()), (Some(&[255; 4][..]), 0));
}

#[test]
fn a_scene_with_only_the_fields_of_the_first_release_opens() {
    let mut app = watched(app(Backend::Cpu));
    let entities = load(&mut app, include_str!("../fixtures/scene-1.scn.ron"));
    let entity =
        *entities.values().find(|&&entity| app.world().get::<Composition>(entity).is_some()).unwrap();
    let artwork = artwork_of(&mut app, entity);
    assert_eq!(artwork.flames[0].generators.len(), 3);
    assert_is_drawn(&mut app, entity, &artwork);
}

#[test]
fn a_clone_has_its_own_picture_on_its_own_sprite() {
    let mut app = app(Backend::Cpu);
    let artwork = small([given(5, 1)]);
    let entity = app.world_mut().spawn((artwork.clone().into_bundle(), Sprite::default())).id();
    finish(&mut app, entity);
    let clone = app
        .world_mut()
        .entity_mut(entity)
        .clone_and_spawn_with_opt_out(|builder| _ = builder.linked_cloning(true));
    layer(&mut app, clone).final_affine.translation.x = 0.4;
    let moved = artwork_of(&mut app, clone);
    assert_is_drawn(&mut app, clone, &moved);
    assert_is_drawn(&mut app, entity, &artwork);
    assert_eq!(app.world().get::<Sprite>(clone).unwrap().image, image_of(&app, clone));
}

#[test]
fn views_and_surfaces_follow_their_restored_source() {
    let (mut old, mut new) = (app(Backend::Cpu), app(Backend::Cpu));
    let source = old.world_mut().spawn(small([given(5, 1)]).into_bundle()).id();
    let view = old.world_mut().spawn(View::of(source, Rect::new(0.0, 0.0, 0.5, 1.0))).id();
    let surface = old.world_mut().spawn(Shows(source)).id();
    finish(&mut old, view);
    // So that no entity keeps its number.
    new.world_mut().spawn_batch([(); 9]);
    let entities = load(&mut new, &save(&old, &[source, view, surface]));
    new.world_mut().entity_mut(entities[&surface]).insert(Sprite::default());
    new.update();
    finish(&mut new, entities[&view]);
    assert!(psnr(&pixels(new.world(), entities[&view]), &pixels(old.world(), view), 48) > 45.0);
    assert_eq!(
        new.world().get::<Sprite>(entities[&surface]).unwrap().image,
        image_of(&new, entities[&source])
    );
}

#[test]
fn a_learner_goes_on_from_its_step_or_stays_finished() {
    let (mut old, mut new) = (app(Backend::Cpu), watched(app(Backend::Cpu)));
    for app in [&mut old, &mut new] {
        app.register_asset_loader(bevy::image::ImageLoader::new(default()));
    }
    let server = old.world().resource::<AssetServer>().clone();
    let mut learn =
        Learn::from_image(server.load("chelsea.jpg")).with_resolution(24).with_samples(4000).with_steps(40);
    (learn.paused, learn.step_to) = (true, 30);
    let parts = (CompositionRoot(server.load("spiral.flame.ron")), Picture::new(PictureMode::Off), learn);
    let entity = old.world_mut().spawn(parts).id();
    progress_when(&mut old, entity, |progress| progress.steps == 30);
    let (halfway, text) = (artwork_of(&mut old, entity), save(&old, &[entity]));

    let restored = load(&mut new, &text)[&entity];
    (0..5).for_each(|_| idle(&mut new));
    assert_eq!(new.world().get::<LearnProgress>(restored).unwrap().steps, 30);
    assert_eq!(artwork_of(&mut new, restored), halfway);
    new.world_mut().get_mut::<Learn>(restored).unwrap().paused = false;
    assert_eq!(progress_when(&mut new, restored, |progress| progress.finished).steps, 40);

    let (finished, text) = (artwork_of(&mut new, restored), save(&new, &[restored]));
    let again = load(&mut new, &text)[&restored];
    let clone = new
        .world_mut()
        .entity_mut(restored)
        .clone_and_spawn_with_opt_out(|builder| _ = builder.linked_cloning(true));
    idle(&mut new);
    for entity in [again, clone] {
        assert!(new.world().get::<LearnProgress>(entity).unwrap().finished);
        assert_eq!(artwork_of(&mut new, entity), finished);
    }
    assert_eq!((errors(&new).len(), new.world().resource::<Seen>().finished), (0, 1));
}

#[test]
fn a_target_that_had_no_file_is_named_and_nothing_is_learned_in_its_place() {
    let (mut old, mut new) = (app(Backend::Cpu), watched(app(Backend::Cpu)));
    let flames = start(&mut old, small([given(4, 1)]), |learn| learn.steps = Some(u32::MAX));
    let ring = bevy_fractal_flames::Triangles::from_mesh(&Torus::default().into()).unwrap();
    let shape = old
        .world_mut()
        .spawn((LearnShape::from_triangles(ring).with_roots(10).with_steps(10_000), ShapeMesh::new(0)))
        .id();
    for entity in [flames, shape] {
        progress_when(&mut old, entity, |progress| progress.steps > 0);
    }
    let entities = load(&mut new, &save(&old, &[flames, shape]));
    idle(&mut new);
    assert!(
        errors(&new).len() == 2 && errors(&new).iter().all(|error| error.contains("not saved")),
        "{:?}",
        errors(&new)
    );
    assert_eq!(artwork_of(&mut new, entities[&flames]), artwork_of(&mut old, flames));
    assert_eq!(new.world().get::<Shape>(entities[&shape]), old.world().get::<Shape>(shape));
}

#[test]
fn a_graph_comes_back_with_its_wires_and_pictures_and_its_effects_once() {
    let (mut old, mut new) = (app(Backend::Cpu), watched(app(Backend::Cpu)));
    let parts = (bevy_fractal_flames::Effects::new(["glow"]), Picture::new(PictureMode::Off));
    let entity = old.world_mut().spawn((crate::graph_entities::wired().into_bundle(), parts)).id();
    old.update();
    // So that no entity keeps its number.
    new.world_mut().spawn_batch([(); 20]);
    let restored = load(&mut new, &save(&old, &[entity]))[&entity];
    idle(&mut new);
    assert_eq!(artwork_of(&mut new, restored), artwork_of(&mut old, entity));
    assert_eq!(errors(&new), [""; 0]);
}
