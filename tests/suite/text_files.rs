//! Variation files as people save them.

use bevy::prelude::*;
use bevy_fractal_flames::Variations;
use bevy_fractal_flames::prelude::*;

use crate::folder::Folder;
use crate::headless::{app_with, run_until};
use crate::shared::text_files::{WGSL, spellings};
use crate::world::{errors, watched};

#[test]
fn a_variation_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("own")).unwrap();
    let all = spellings(WGSL, &format!("/* é {} /* */ */ // (((", "*-(".repeat(150)));
    for (index, bytes) in all.iter().enumerate() {
        std::fs::write(folder.path(&format!("own/v{index}.variation.wgsl")), bytes).unwrap();
    }
    let mut app = watched(app_with(FractalFlamesPlugin::default(), false, folder.0.path().to_str().unwrap()));
    let listing = app.world().resource::<AssetServer>().load_folder("own");
    app.world_mut().spawn(VariationFolder(listing));
    for name in (0..all.len()).map(|index| format!("v{index}")) {
        let definition = run_until(&mut app, |world| {
            assert_eq!(world.resource::<crate::world::Seen>().errors, [""; 0]);
            world.resource::<Variations>().get(&name).ok()
        });
        assert!(definition.parameters().eq([("by", 0.25)]));
    }
    assert_eq!(errors(&app), [""; 0]);
}
