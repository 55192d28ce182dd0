//! Pictures as cameras see them, and cameras as targets.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{Hdr, ScalingMode};
use bevy::light::cluster::GlobalClusterSettings;
use bevy::prelude::*;
use bevy::render::gpu_readback::Readback;
use bevy::render::renderer::RenderDevice;
use bevy_fractal_flames::prelude::*;
use image::{DynamicImage, RgbImage};

use crate::cameras::*;
use crate::headless::run_until;
use crate::pictures::{BACKENDS, draw, psnr, shapes};
use crate::world::*;

/// The picture as it is stored for blending in linear light, laid so over what is behind it.
fn expected(app: &mut App, artwork: Artwork) -> RgbImage {
    let picture = Picture::new(PictureMode::Export).with_compositing_space(CompositingSpace::Linear);
    let entity = app.world_mut().spawn((artwork.into_bundle(), picture)).id();
    finish(app, entity);
    let image = app
        .world()
        .resource::<Assets<Image>>()
        .get(app.world().get::<Picture>(entity).unwrap().image())
        .unwrap();
    RgbImage::from_fn(SIDE, SIDE, |x, y| {
        let color = image.get_color_at(x, y).unwrap().to_linear();
        image::Rgb(Srgba::from(LinearRgba::from(BEHIND).mix(&color, color.alpha)).to_u8_array_no_alpha())
    })
}

/// Bevy panics if the device is lost under a readback of its own. So the cameras go without one meanwhile,
/// and that of lights clustered on the GPU ends first.
fn replace_device(app: &mut App, cameras: &[(Entity, Handle<Image>)]) {
    cameras.iter().for_each(|(camera, _)| _ = app.world_mut().entity_mut(*camera).remove::<Readback>());
    idle(app);
    let device = |world: &World| world.resource_ref::<RenderDevice>().last_changed();
    let old = device(app.world());
    if app.world().resource::<GlobalClusterSettings>().gpu_clustering.is_some() {
        app.world().resource::<RenderDevice>().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }
    crate::faults::lose_device(app);
    run_until(app, |world| (device(world) != old).then_some(()));
    idle(app);
    for (camera, video) in cameras {
        app.world_mut().entity_mut(*camera).remove::<Shot>().insert(Readback::texture(video.clone()));
    }
}

#[test]
fn one_picture_has_its_colours_and_alpha_on_every_surface_through_changes_and_a_lost_device() {
    for (backend, clusters_on_gpu) in BACKENDS.into_iter().zip([false, true]) {
        let mut app = rendering(backend);
        app.world_mut().resource_mut::<GlobalClusterSettings>().gpu_clustering.take_if(|_| !clusters_on_gpu);
        let flat = OrthographicProjection {
            scaling_mode: ScalingMode::WindowSize,
            ..OrthographicProjection::default_3d()
        };
        let in_3d =
            || (Camera3d::default(), Projection::from(flat.clone()), Transform::from_xyz(0.0, 0.0, 5.0), Hdr);
        let cameras = [
            camera(&mut app, Camera2d, 1),
            camera(&mut app, (Camera2d, Hdr), 2),
            camera(&mut app, Camera2d, 3),
            camera(&mut app, in_3d(), 4),
        ];
        let world = app.world_mut();
        let composition = Composition::new(UVec2::splat(32)).with_background(Srgba::NONE);
        let flame = world.spawn(Artwork::new(composition, [given(5, 1)]).into_bundle()).id();
        world.spawn((Shows(flame), Sprite::default(), RenderLayers::from_layers(&[1, 2])));
        world.spawn((Shows(flame), ImageNode::default(), UiTargetCamera(cameras[2].0)));
        let mesh = world.resource_mut::<Assets<Mesh>>().add(Rectangle::from_length(SIDE as f32));
        let material = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Blend, ..default() };
        let material = world.resource_mut::<Assets<StandardMaterial>>().add(material);
        let look = (Mesh3d(mesh), MeshMaterial3d(material), RenderLayers::layer(4));
        // Among thousands of meshes, Bevy has another way to update one that moves.
        world.spawn_batch(vec![(look.clone(), Transform::from_scale(Vec3::splat(1e-4))); 2500]);
        let canvas = world.spawn((Shows(flame), look)).id();
        finish(&mut app, flame);
        app.world_mut().get_mut::<Composition>(flame).unwrap().size = UVec2::splat(SIDE);
        for color in [Srgba::RED, Srgba::BLUE, Srgba::GREEN] {
            if color == Srgba::GREEN {
                app.world_mut().entity_mut(canvas).insert(Transform::from_xyz(20.0, 0.0, 0.0));
                replace_device(&mut app, &cameras);
                app.world_mut().entity_mut(canvas).insert(Transform::IDENTITY);
            }
            layer(&mut app, flame).generators[0].color = color;
            let artwork = artwork_of(&mut app, flame);
            let expected = expected(&mut app, artwork);
            for (camera, _) in &cameras {
                run_until(&mut app, |world| {
                    (psnr(&world.get::<Shot>(*camera)?.0, &expected, 32) > 40.0).then_some(())
                });
            }
        }
        assert_eq!(errors(&app), [""; 0]);
    }
}

#[test]
fn a_picture_that_no_camera_sees_waits_until_one_does() {
    let mut app = rendering(Backend::Cpu);
    camera(&mut app, Camera2d, 0);
    let spawn = |place: (Transform, RenderLayers)| {
        app.world_mut().spawn((small([given(5, 1)]).into_bundle(), Sprite::default(), place)).id()
    };
    let places = [(500.0, 0), (0.0, 1), (60.0, 0)]
        .map(|(x, layer)| (Transform::from_xyz(x, 0.0, 0.0), RenderLayers::layer(layer)));
    let [far, other_layer, at_the_edge] = places.map(spawn);
    finish(&mut app, at_the_edge);
    for entity in [far, other_layer] {
        let picture = app.world().get::<Picture>(entity).unwrap();
        assert!(picture.is_hidden() && picture.progress() == 0.0);
        app.world_mut().entity_mut(entity).insert((Transform::default(), RenderLayers::layer(0)));
        finish(&mut app, entity);
    }
}

#[test]
fn two_compositions_given_one_material_each_show_their_own_picture() {
    let mut app = rendering(Backend::Cpu);
    let glowing = StandardMaterial { emissive: LinearRgba::WHITE, ..default() };
    let shared = app.world_mut().resource_mut::<Assets<StandardMaterial>>().add(glowing);
    let entities =
        [0; 2].map(|_| app.world_mut().spawn((small([]).into_bundle(), MeshMaterial3d(shared.clone()))).id());
    idle(&mut app);
    for entity in entities.map(|entity| app.world().entity(entity)) {
        let handle = entity.get::<MeshMaterial3d<StandardMaterial>>().unwrap();
        let material = app.world().resource::<Assets<StandardMaterial>>().get(handle).unwrap();
        let image = Some(entity.get::<Picture>().unwrap().image().clone());
        assert_eq!((&material.base_color_texture, &material.emissive_texture), (&image, &image));
    }
}

/// Waits until the flames of a learner look like a picture.
fn catches_up(app: &mut App, learner: Entity, picture: &RgbImage) {
    for _ in 0..40 {
        let steps = app.world().get::<LearnProgress>(learner).map_or(0, |progress| progress.steps);
        progress_when(app, learner, |progress| progress.steps > steps + 50);
        let mut artwork = artwork_of(app, learner);
        artwork.composition.quality = 20.0;
        if psnr(&draw(app, artwork), picture, 8) > 27.0 {
            return;
        }
    }
    panic!("the flames never catch up");
}

fn chase(app: &mut App, target: Handle<Image>) -> Entity {
    start(app, small([Flame::random(24, 1)]), |learn| {
        (learn.target, learn.recipe) = (target, bevy_fractal_flames::Recipe::Chase)
    })
}

#[test]
fn a_flame_chases_a_render_target() {
    for backend in BACKENDS {
        let mut app = rendering(backend);
        let (camera, video) = camera(&mut app, Camera2d, 0);
        // Bevy's own readback panics on a lost device.
        app.world_mut().entity_mut(camera).remove::<Readback>();
        let (square, learner) = (app.world_mut().spawn_empty().id(), chase(&mut app, video));
        for (color, x) in [(Srgba::rgb(0.9, 0.5, 0.1), -8), (Srgba::rgb(0.4, 0.1, 0.9), 8)] {
            let sprite =
                (Sprite::from_color(color, Vec2::splat(32.0)), Transform::from_xyz(x as f32, 8.0, 0.0));
            app.world_mut().entity_mut(square).insert(sprite);
            let is_inside =
                |column: u32, row: u32| (16..48).contains(&(column as i32 - x)) && (8..40).contains(&row);
            let seen = RgbImage::from_fn(SIDE, SIDE, |x, y| {
                image::Rgb(if is_inside(x, y) { color } else { BEHIND }.to_u8_array_no_alpha())
            });
            catches_up(&mut app, learner, &seen);
            // The chase outlives the device that its target is on.
            if x < 0 {
                crate::faults::lose_device(&app);
            }
        }
        assert_eq!((errors(&app).len(), app.world().resource::<Seen>().finished), (0, 0));
    }
}

#[test]
fn a_texture_that_is_modified_in_every_frame_is_learned() {
    let mut app = rendering(Backend::Gpu);
    let frame = shapes([250, 240, 200, 255]);
    let mut image = Image::from_dynamic(frame.clone().into(), true, default());
    image.texture_descriptor.usage |= bevy::render::render_resource::TextureUsages::RENDER_ATTACHMENT;
    let target = app.world_mut().resource_mut::<Assets<Image>>().add(image.clone());
    let learner = chase(&mut app, target.clone());
    let rewrite = move |mut images: ResMut<Assets<Image>>| images.insert(&target, image.clone()).unwrap();
    app.add_systems(Update, rewrite);
    catches_up(&mut app, learner, &DynamicImage::from(frame).into_rgb8());
}

#[test]
fn a_flame_chases_an_image_that_a_system_changes() {
    let mut app = crate::pictures::app(Backend::Cpu);
    let target = add(&mut app, shapes([0; 4]));
    let learner = chase(&mut app, target.clone());
    for background in [[250, 240, 200, 255], [10, 60, 40, 255]] {
        let frame = shapes(background);
        app.world_mut().resource_mut::<Assets<Image>>().get_mut(&target).unwrap().data = Some(frame.to_vec());
        catches_up(&mut app, learner, &DynamicImage::from(frame).into_rgb8());
    }
}
