//! `--set`, and the listing of the paths that it takes.

use crate::folder::{Folder, said};

fn with_flames() -> Folder {
    let folder = Folder::new();
    for (from, to) in [
        ("assets/spiral.flame.ron", "a.flame.ron"),
        ("tests/fixtures/quaternion-1.flame.ron", "shape.flame.ron"),
    ] {
        std::fs::copy(crate::repository().join(from), folder.path(to)).unwrap();
    }
    folder
}

#[test]
fn set_changes_what_is_converted_drawn_and_animated() {
    let folder = with_flames();
    let dark = "--set flames[*].generators[*].opacity=0 --set background.red=1 --set background.green=0 --set background.blue=0";
    folder.run(&format!("convert a.flame.ron -o b.flame.ron {dark}"));
    let numbers = folder.run("info b.flame.ron --json --numbers flames[0].generators[1].opacity");
    assert_eq!(numbers["numbers"][0]["value"], 0.0);
    folder.run(&format!("render a.flame.ron -o a.png --size 16 {dark}"));
    folder.run(&format!("animate a.flame.ron -o a.gif --size 16 --frames 2 {dark}"));
    for name in ["a.png", "a.gif"] {
        assert!(folder.picture(name).into_rgb8().pixels().all(|pixel| pixel.0 == [255, 0, 0]), "{name}");
    }
    folder.run("convert shape.flame.ron -o cut.flame.ron --set slice=-0.25");
    assert_eq!(
        folder.command("info cut.flame.ron --numbers slice").output().unwrap().stdout,
        b"slice=-0.25\n"
    );
}

#[test]
fn a_wrong_path_or_value_is_named_and_nothing_is_written() {
    let folder = with_flames();
    for (assignment, cause) in [
        ("camera.zom=2", "did you mean `camera.zoom`?"),
        ("flames[0].generators=2", "did you mean `flames[0].generators[0]."),
        ("background.red=2", "it must be from 0 to 1"),
        ("camera.zoom=1,5", "`1,5` is not a number"),
        ("camera.zoom", "a path, `=` and a number"),
    ] {
        let output =
            folder.command(&format!("render a.flame.ron -o a.png --set {assignment}")).output().unwrap();
        assert!(output.status.code() == Some(2) && said(&output).contains(cause), "{}", said(&output));
        assert!(!folder.path("a.png").exists());
    }
}
