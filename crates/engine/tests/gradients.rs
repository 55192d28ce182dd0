//! Gradients: their stops, the library, and those from palettes.

use std::collections::HashSet;

use bevy_color::Srgba;
use fractal_flames_engine::{ColorStop, Gradient, Palette};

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
    let lines = include_str!("../gradients.txt").lines().filter(|line| !line.starts_with('#'));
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
