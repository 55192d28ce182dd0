//! Gradients from pictures, and `--palette` with those and with the library.

use bevy::prelude::*;
use bevy_fractal_flames::{FlameFile, gradient_from_picture, load_picture};
use image::{Rgba, RgbaImage};

use crate::folder::{Folder, said};

#[test]
fn a_picture_gives_its_visible_colours_in_the_order_that_blends() {
    let folder = Folder::new();
    let bands = [[255, 128, 0, 255], [255, 255, 0, 255], [0, 0, 255, 0], [255, 0, 0, 255]];
    RgbaImage::from_fn(4, 4, |x, _| Rgba(bands[x as usize])).save(folder.path("bands.png")).unwrap();
    let gradient = gradient_from_picture(&load_picture(folder.path("bands.png")).unwrap()).unwrap();
    let colors: Vec<[u8; 4]> = gradient.stops.iter().map(|stop| stop.color.to_u8_array()).collect();
    assert_eq!(colors, [bands[3], bands[0], bands[1]]);
    RgbaImage::new(4, 4).save(folder.path("clear.png")).unwrap();
    let error = gradient_from_picture(&load_picture(folder.path("clear.png")).unwrap()).unwrap_err();
    assert!(error.to_string().contains("transparent"), "{error}");
}

#[test]
fn the_flag_takes_a_name_of_the_library_or_a_picture() {
    let folder = Folder::new();
    std::fs::copy("tests/fixtures/cases/motion-element.flame", folder.path("a.flame")).unwrap();
    RgbaImage::from_pixel(2, 2, Rgba([0, 200, 100, 255])).save(folder.path("green.png")).unwrap();
    for (choice, first) in [("fire-and-ice", [0x18, 0x30, 0xc0]), ("green.png", [0, 200, 100])] {
        folder.run(&format!("convert a.flame --palette {choice} -o b.flame.ron"));
        let file = FlameFile::load(folder.path("b.flame.ron")).unwrap();
        let color = file.artworks[0].flames[0].palette.as_ref().unwrap().colors[0];
        assert_eq!(color.map(|channel| (255.0 * channel).round() as u8), first);
    }
    let output = folder.command("convert a.flame --palette beige -o b.flame").output().unwrap();
    assert!(!output.status.success() && said(&output).contains("Fire and ice"), "{}", said(&output));
}
