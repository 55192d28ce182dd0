//! Gradients: their stops, the library, and those from palettes and pictures.

use std::collections::HashSet;

use bevy::prelude::*;
use bevy_fractal_flames::{ColorStop, FlameFile, Gradient, Palette, gradient_from_picture, load_picture};
use image::{Rgba, RgbaImage};

use crate::folder::{Folder, said};

fn largest_difference(one: &Palette, other: &Palette) -> f32 {
    let pairs = one.colors.as_flattened().iter().zip(other.colors.as_flattened());
    pairs.map(|(one, other)| (one - other).abs()).fold(0.0, f32::max)
}

#[test]
fn colours_lie_on_straight_lines_between_stops_in_any_order() {
    let stops = [(0.75, Srgba::BLUE), (f32::NAN, Srgba::GREEN), (0.25, Srgba::RED)];
    let gradient = Gradient::new(stops.map(|(position, color)| ColorStop::new(position, color)));
    assert_eq!(
        [-1.0, 0.375, f32::INFINITY, f32::NAN].map(|position| gradient.color_at(position)),
        [Srgba::RED, Srgba::rgb(0.75, 0.0, 0.25), Srgba::BLUE, Srgba::RED]
    );
    let colors = gradient.palette().colors;
    assert_eq!((colors.len(), colors[0], colors[255]), (256, [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]));
    assert_eq!(Gradient::new([]).palette().colors, [[0.0; 3]; 256]);
}

#[test]
fn each_gradient_of_the_library_comes_back_from_its_palette() {
    let library = Gradient::library();
    let lines =
        include_str!("../../crates/engine/gradients.txt").lines().filter(|line| !line.starts_with('#'));
    assert!(library.len() >= 40 && library.len() == lines.count());
    assert_eq!(library.iter().map(|gradient| &gradient.name).collect::<HashSet<_>>().len(), library.len());
    for gradient in library {
        let found = Gradient::from_palette(&gradient.palette());
        assert!(largest_difference(&found.palette(), &gradient.palette()) <= 0.021, "{}", gradient.name);
        assert!(found.stops.len() <= gradient.stops.len() + 1, "{}: {:?}", gradient.name, found.stops);
    }
}

#[test]
fn any_palette_becomes_a_bounded_number_of_stops() {
    let halves = Gradient::from_palette(&Palette::new([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]));
    assert_eq!(
        (halves.stops.len(), halves.color_at(0.49), halves.color_at(0.51)),
        (4, Srgba::RED, Srgba::BLUE)
    );
    let stripes = Palette::new((0..256).map(|entry| [(entry % 2) as f32; 3]));
    assert!(Gradient::from_palette(&stripes).stops.len() <= 64);
    assert!(Gradient::from_palette(&Palette::new([])).stops.is_empty());
    assert_eq!(Gradient::from_palette(&Palette::new([[f32::NAN; 3]])).color_at(0.5), Srgba::BLACK);
}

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
