//! `.ugr`, `.gradient` and `.map` palettes.

use fractal_flames_engine::Palette;

use crate::shared::palettes::GRADIENTS;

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
