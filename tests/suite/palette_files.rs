//! `.ugr`, `.gradient` and `.map` palettes, and `--palette`.

use bevy_fractal_flames::{FlameFile, Palette};

use crate::folder::{Folder, said};
use crate::world::{given, small};

/// A colour is red + 256 · green + 65536 · blue.
const GRADIENTS: &str = "comment {\r\n Two gradients\r\n}\r\n\
    first {\r\ngradient:\r\n title=\"Red {and} blue\" smooth=no\r\n index=100 color=255\r\n index=-100\r\n color=16711680\r\n\
    opacity:\r\n smooth=no index=0 opacity=255\r\n}\r\n\
    01 { gradient: index=7 color=65280 }\r\n";

#[test]
fn a_gradient_is_a_ring_of_400_places_with_lines_between_its_stops() {
    let all = Palette::all_from_bytes(GRADIENTS.as_bytes()).unwrap();
    assert_eq!(all.iter().map(|named| named.name.as_str()).collect::<Vec<_>>(), ["Red {and} blue", "01"]);
    assert_eq!(
        [0, 64, 96, 192].map(|index| all[0].palette.colors[index]),
        [[0.5, 0.0, 0.5], [1.0, 0.0, 0.0], [0.75, 0.0, 0.25], [0.0, 0.0, 1.0]]
    );
    assert_eq!(all[1].palette.colors, [[0.0, 1.0, 0.0]; 256]);
}

#[test]
fn a_map_has_a_colour_in_each_line() {
    let all = Palette::all_from_bytes(b"; by hand\n255 0 51 the first\n\n  0\t255 0\n").unwrap();
    assert_eq!(all[0].palette.colors, [[1.0, 0.0, 0.2], [0.0, 1.0, 0.0]]);
}

#[test]
fn a_damaged_palette_file_is_refused_with_its_line() {
    for (text, expected) in [
        ("0 0 0\n0 256 0", "line 2: expected three whole numbers"),
        ("a {\nindex=0 color=red\n}", "line 2: `color`"),
        ("a {\nindex=0 color=1\nb {\n}", "line 3: the gradient \"a\" is never closed"),
        ("a {\nindex=0 color=1", "line 2: the file is cut off"),
        ("Dear reader", "the file holds no palette"),
    ] {
        let error = Palette::all_from_bytes(text.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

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
