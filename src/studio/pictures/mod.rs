//! The pictures that the panels show: previews of artworks, and the scene's images.

pub mod comparisons;
pub mod images;
pub mod motifs;
pub mod orbits;
pub mod previews;
pub mod scratch;
pub mod stages;

use std::sync::Arc;

use bevy::math::Affine2;
use bevy::prelude::*;

use super::egui::{self, Color32, ColorImage, TextureHandle, TextureId, TextureOptions, Ui};

pub fn plugin(app: &mut App) {
    app.init_resource::<previews::Previews>()
        .init_resource::<images::Images>()
        .init_resource::<motifs::Thumbnails>()
        .init_resource::<comparisons::Comparisons>()
        .add_plugins(scratch::plugin)
        .add_systems(Update, (previews::tidy, images::tidy));
}

/// A picture that egui can draw.
#[derive(Clone)]
pub struct Texture {
    pub id: TextureId,
    pub size: egui::Vec2,
    /// Unless they are on the GPU alone.
    pub pixels: Option<Arc<ColorImage>>,
    is_transparent: bool,
    _owner: Option<TextureHandle>,
}

impl Texture {
    pub fn new(context: &egui::Context, pixels: ColorImage) -> Self {
        let (is_transparent, pixels) = (!pixels.pixels.iter().all(Color32::is_opaque), Arc::new(pixels));
        let owner = context.load_texture("flames", pixels.clone(), TextureOptions::LINEAR);
        Self {
            id: owner.id(),
            size: owner.size_vec2(),
            pixels: Some(pixels),
            is_transparent,
            _owner: Some(owner),
        }
    }

    /// Of a drawing, whose pixels are RGBA bytes.
    fn of_image(context: &egui::Context, image: &Image) -> Option<Self> {
        let size = [image.width() as usize, image.height() as usize];
        Some(Self::new(context, ColorImage::from_rgba_unmultiplied(size, image.data.as_ref()?)))
    }

    /// Draws it where an affine takes the unit square. Checkers fill all that the painter may draw on.
    pub fn paint_through(&self, painter: &egui::Painter, to_screen: Affine2) {
        if self.is_transparent {
            checkers(painter);
        }
        let mut mesh = egui::Mesh::with_texture(self.id);
        for corner in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
            let pos = position(to_screen.transform_point2(corner));
            mesh.vertices.push(egui::epaint::Vertex { pos, uv: position(corner), color: Color32::WHITE });
        }
        mesh.indices = vec![0, 1, 2, 0, 2, 3];
        painter.add(mesh);
    }
}

/// From egui's points and vectors to Bevy's, and back.
pub fn point(at: egui::Pos2) -> Vec2 {
    Vec2::new(at.x, at.y)
}

pub fn vector(by: egui::Vec2) -> Vec2 {
    Vec2::new(by.x, by.y)
}

pub fn position(at: Vec2) -> egui::Pos2 {
    egui::pos2(at.x, at.y)
}

/// Takes the unit square to a rectangle.
pub fn stretch(rect: egui::Rect) -> Affine2 {
    Affine2::from_scale_angle_translation(vector(rect.size()), 0.0, point(rect.min))
}

/// The nearest size that a picture can have.
pub fn whole_pixels(size: Vec2) -> UVec2 {
    size.round().as_uvec2().max(UVec2::ONE)
}

/// A size with the same aspect, and at most this long side.
fn shrunk(size: UVec2, long_side: u32) -> UVec2 {
    whole_pixels((long_side as f32 / size.max_element() as f32).min(1.0) * size.as_vec2())
}

/// The largest rectangle of this aspect, in the middle of `room`.
pub fn fitted(room: egui::Rect, aspect: egui::Vec2) -> egui::Rect {
    egui::Rect::from_center_size(room.center(), aspect * (room.size() / aspect).min_elem())
}

/// What shows through a transparent picture.
fn checkers(painter: &egui::Painter) {
    const SIDE: f32 = 12.0;
    let rect = painter.clip_rect();
    painter.rect_filled(rect, 0.0, Color32::from_gray(36));
    let [columns, rows] = [rect.width(), rect.height()].map(|side| (side / SIDE).ceil() as u32);
    for (x, y) in (0..rows).flat_map(|y| (y % 2..columns).step_by(2).map(move |x| (x, y))) {
        let corner = rect.min + SIDE * egui::vec2(x as f32, y as f32);
        let square = egui::Rect::from_min_size(corner, egui::Vec2::splat(SIDE));
        painter.rect_filled(square, 0.0, Color32::from_gray(48));
    }
}

/// Draws a picture whole within `room`, or a dark patch while there is none. Returns where it is.
pub fn paint_within(ui: &Ui, room: egui::Rect, texture: Option<&Texture>) -> egui::Rect {
    let Some(texture) = texture else {
        ui.painter().rect_filled(room, 2.0, ui.visuals().extreme_bg_color);
        return room;
    };
    let rect = fitted(room, texture.size);
    texture.paint_through(&ui.painter().with_clip_rect(rect), stretch(rect));
    rect
}

/// The pixel of a picture at a place from 0 to 1.
pub fn pixel_at(image: &ColorImage, place: Vec2) -> Color32 {
    let at = |axis: usize| ((place[axis] * image.size[axis] as f32) as usize).min(image.size[axis] - 1);
    image[(at(0), at(1))]
}

/// A picture whose pixels come from their places, from 0 to 1.
pub fn generated(size: UVec2, pixel: impl FnMut(Vec2) -> Color32) -> ColorImage {
    let places = (0..size.y)
        .flat_map(|y| (0..size.x).map(move |x| (UVec2::new(x, y).as_vec2() + 0.5) / size.as_vec2()));
    ColorImage::new([size.x as usize, size.y as usize], places.map(pixel).collect())
}
