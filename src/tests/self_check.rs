//! `Backend::Auto` checks a real GPU, here the software driver in disguise.

use bevy::prelude::*;

use super::headless::{app_with, run_until};
use super::reference::rig::norm;
use crate::gpu::source::Library;
use crate::scene::PretendHardware;
use crate::*;

#[test]
fn a_sound_gpu_is_kept_and_a_faulty_one_spoils_no_export() {
    let [sound, faulty] = [false, true].map(|is_faulty| {
        let plugin = |app: &mut App| {
            _ = app.insert_resource(PretendHardware).add_plugins(FractalFlamesPlugin::default())
        };
        let mut app = app_with(plugin, true, "assets");
        let backend = app.world().resource::<ActiveBackend>();
        assert_eq!(backend.kind(), Backend::Gpu);
        if is_faulty {
            let broken = Library::default().file("paint").unwrap().replace("p[0], p[1]", "p[1], p[0]");
            backend.replace_shader("paint", broken).unwrap();
        }
        let artwork = Artwork::new(Composition::new(UVec2::splat(32)), [Flame::random(4, 1)]);
        let entity = app.world_mut().spawn((artwork.into_bundle(), Picture::new(PictureMode::Export))).id();
        let pixels = run_until(&mut app, |world| {
            let picture = world.get::<Picture>(entity).filter(|picture| picture.progress() >= 1.0)?;
            world.resource::<Assets<Image>>().get(picture.image())?.data.clone()
        });
        let backend = app.world().resource::<ActiveBackend>();
        assert_eq!(backend.kind(), if is_faulty { Backend::Cpu } else { Backend::Gpu });
        assert_eq!(
            backend.reason().contains("fails the check of a sampled picture"),
            is_faulty,
            "{}",
            backend.reason()
        );
        pixels
    });
    let error = norm(sound.iter().zip(&faulty).map(|(a, b)| a.abs_diff(*b).into()));
    assert!(error / (sound.len() as f64).sqrt() < 2.0, "{error}");
}
