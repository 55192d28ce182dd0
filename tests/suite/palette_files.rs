//! `--palette` with a palette file.

use bevy_fractal_flames::FlameFile;

use crate::folder::{Folder, said};
use crate::shared::palettes::GRADIENTS;
use crate::world::{given, small};

#[test]
fn the_flag_takes_a_palette_by_number_or_name_for_flames_that_have_one() {
    let folder = Folder::new();
    std::fs::write(folder.path("two.ugr"), GRADIENTS).unwrap();
    std::fs::copy("tests/fixtures/cases/motion-element.flame", folder.path("a.flame")).unwrap();
    for (choice, expected) in [("", [1.0, 0.0, 0.0]), ("#1", [0.0, 1.0, 0.0]), ("#01", [0.0, 1.0, 0.0])] {
        folder.run(&format!("convert a.flame --palette two.ugr{choice} -o b.flame"));
        let file = FlameFile::load(folder.path("b.flame")).unwrap();
        assert_eq!(file.artworks[0].flames[0].palette.as_ref().unwrap().colors[64], expected);
    }
    folder.run("render a.flame --palette two.ugr#1 --backend cpu");
    folder.run("animate a.flame --palette two.ugr#1 --frames 1 --blur 0 -o video --backend cpu");
    for name in ["a.png", "video/frame-000000.png"] {
        let [red, green, blue] = folder.picture(name).into_rgb8().get_pixel(32, 32).0;
        assert!(red == 0 && green > 100 && blue == 0, "{name}: {red}, {green}, {blue}");
    }
    FlameFile::new([small([given(3, 1)])]).save(folder.path("fit.flame.ron")).unwrap();
    for (line, expected) in [
        ("render a.flame --palette two.ugr#2", "there is no palette \"2\""),
        ("render fit.flame.ron --palette two.ugr", "flames that have a palette"),
    ] {
        let output = folder.command(line).output().unwrap();
        assert!(!output.status.success() && said(&output).contains(expected), "{}", said(&output));
    }
}
