//! Flames in space: their camera in files, and when their chains carry depth.

use fractal_flames_engine::jobs::Plan;
use fractal_flames_engine::{Artwork, Composition, Flame, FlameCamera, FlameFile, Variations};

use crate::reference::forward;
use crate::reference::passes::artwork;
use crate::repository;

/// Its blur keeps a tenth of z, and 0.45 is added, so z settles at 0.5.
const DOT: &str = "tests/fixtures/depth-1.flame.ron";

#[test]
fn a_camera_comes_back_from_both_formats() {
    let file = FlameFile::load(repository().join(DOT)).unwrap();
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap().artworks, file.artworks);
    let mut flame = Flame::random(3, 1);
    flame.camera = Some(FlameCamera::new(40.0, 25.0).with_perspective(0.3).with_depth_of_field(0.05, 0.2));
    let (xml, notes) =
        FlameFile::new([Artwork::new(Composition::default(), [flame.clone()])]).to_flam3().unwrap();
    assert!(
        xml.contains("cam_pitch=\"0.698") && notes.iter().any(|note| note.contains("no 3D camera")),
        "{notes:?}"
    );
    assert_eq!(FlameFile::from_bytes(xml.as_bytes()).unwrap().artworks[0].flames[0].camera, flame.camera);
}

#[test]
fn a_flame_carries_depth_only_if_that_can_reach_the_picture() {
    let axes = |names: &[&str], camera: Option<FlameCamera>| {
        let flame =
            changed!(Flame::random(3, 1).with_variations(names.iter().copied()), camera, keeps_depth: true);
        forward::game(&Plan::new(&artwork([flame]), &Variations::default(), None, None).unwrap(), 0).axes
    };
    let tilted = Some(FlameCamera::new(30.0, 0.0));
    assert_eq!([axes(&["linear3D", "spherical3D"], tilted), axes(&["linear", "ztranslate"], None)], [2; 2]);
    assert_eq!([axes(&["spherical3D", "ztranslate"], None), axes(&["linear", "ztranslate"], tilted)], [5; 2]);
}
