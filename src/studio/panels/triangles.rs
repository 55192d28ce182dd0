//! Generators as triangles on the canvas, as in Apophysis: the corners are where an affine takes the
//! origin and the two unit vectors.

use std::f32::consts::FRAC_PI_2;

use bevy::math::Affine2;
use bevy::prelude::*;

use super::{generator, grid, widgets};
use crate::studio::egui::{self, Align2, Color32, CursorIcon, PointerButton, Response, Shape, Stroke, Ui};
use crate::studio::notices::attempt;
use crate::studio::pictures::{point, position, stages};
use crate::studio::scene::{edits, selection};
use crate::{Flame, Generator};

/// How near, in points, the pointer must be to a handle or a number; and to an edge.
const REACH: f32 = 9.0;
const EDGE_REACH: f32 = 4.0;
/// A turn snaps to multiples of this, and the buttons turn by it.
const TURN: f32 = FRAC_PI_2 / 6.0;
/// Where a triangle's number is, on the unit triangle.
const MIDDLE: Vec2 = Vec2::splat(0.25);

#[derive(Resource, Clone, Copy)]
pub struct TriangleEditor {
    pub is_shown: bool,
    moves_post: bool,
    shows_grid: bool,
    snaps: bool,
    grip: Option<Grip>,
}

impl Default for TriangleEditor {
    fn default() -> Self {
        Self { is_shown: false, moves_post: false, shows_grid: true, snaps: false, grip: None }
    }
}

impl TriangleEditor {
    pub fn is_dragging(&self) -> bool {
        self.grip.is_some()
    }

    fn affine_of<'a>(&self, generator: &'a mut Generator) -> &'a mut Affine2 {
        if self.moves_post { &mut generator.post } else { &mut generator.affine }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Handle {
    Origin,
    X,
    Y,
    /// On the far edge. It turns and scales both axes.
    Turn,
}

impl Handle {
    const ALL: [Self; 4] = [Self::Origin, Self::X, Self::Y, Self::Turn];

    /// Where it is on the unit triangle, its letter, and its name.
    fn facts(self) -> (Vec2, &'static str, &'static str) {
        match self {
            Self::Origin => (Vec2::ZERO, "O", "Origin handle"),
            Self::X => (Vec2::X, "X", "X handle"),
            Self::Y => (Vec2::Y, "Y", "Y handle"),
            Self::Turn => (Vec2::splat(0.5), "", "Turn handle"),
        }
    }

    /// The affine once this handle has moved by `shift`.
    fn moved(self, mut affine: Affine2, shift: Vec2) -> Affine2 {
        match self {
            Self::Origin => affine.translation += shift,
            Self::X => affine.matrix2.x_axis += shift,
            Self::Y => affine.matrix2.y_axis += shift,
            Self::Turn => {
                let arm = affine.transform_vector2(self.facts().0);
                // The quotient of the new arm and the old, as complex numbers.
                let turn = Vec2::new(arm.dot(arm + shift), arm.perp_dot(arm + shift)) / arm.length_squared();
                affine.matrix2 = Mat2::from_cols(turn, turn.perp()) * affine.matrix2;
            }
        }
        affine
    }

    /// The nearest shift that ends on the grid, or for a turn, at a round angle and the same size.
    fn snapped(self, affine: Affine2, shift: Vec2, step: f32) -> Vec2 {
        if self == Self::Turn {
            let arm = affine.transform_vector2(self.facts().0);
            let angle = ((arm + shift).to_angle() - arm.to_angle()) / TURN;
            return Vec2::from_angle(angle.round() * TURN).rotate(arm) - arm;
        }
        let start = affine.transform_point2(self.facts().0);
        ((start + shift) / step).round() * step - start
    }
}

/// A drag. It counts from where it began, so the triangle stays in the hand while the flame learns.
#[derive(Clone, Copy)]
struct Grip {
    index: usize,
    handle: Handle,
    affine: Affine2,
    pointer: Vec2,
    from_screen: Mat2,
}

/// A motif's triangles lie on its largest copy: by the base scale, which holds still while it learns.
fn to_picture(flame: &Flame) -> Affine2 {
    match flame.copies.iter().max_by(|a, b| a.base_scale.total_cmp(&b.base_scale)) {
        Some(copy) => flame.final_affine * copy.affine() * flame.motif.frame,
        None => flame.final_affine,
    }
}

fn corners(triangle: Affine2) -> [Vec2; 3] {
    [Vec2::ZERO, Vec2::X, Vec2::Y].map(|corner| triangle.transform_point2(corner))
}

/// The generator and the handle at a place: one of the selected triangle's handles, else the nearest number,
/// corner or edge, else the inside of the selected triangle. The inside of any other is left for panning.
fn hit(triangles: &[Affine2], selected: Option<usize>, at: Vec2) -> Option<(usize, Handle)> {
    let nearest = |reach: f32, distance: &dyn Fn(Affine2) -> f32| {
        let distances = triangles.iter().map(|&triangle| distance(triangle)).enumerate();
        distances.filter(|&(_, far)| far < reach).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    };
    let handle_of = |index: usize| {
        let distance = |handle: &Handle| triangles[index].transform_point2(handle.facts().0).distance(at);
        let near = Handle::ALL.into_iter().filter(|handle| distance(handle) < REACH);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|handle| (index, handle))
    };
    let to_marks = |triangle: Affine2| {
        triangle.transform_point2(MIDDLE).distance(at).min(triangle.translation.distance(at))
    };
    let to_edges = |triangle: Affine2| {
        let ends = corners(triangle);
        let edges = (0..3).map(|side| Segment2d::new(ends[side], ends[(side + 1) % 3]));
        edges.map(|edge| edge.closest_point(at).distance(at)).fold(f32::INFINITY, f32::min)
    };
    let is_inside = |&index: &usize| {
        let local = triangles[index].inverse().transform_point2(at);
        local.min_element() >= 0.0 && local.element_sum() <= 1.0
    };
    let whole = nearest(REACH, &to_marks).or(nearest(EDGE_REACH, &to_edges)).or(selected.filter(is_inside));
    selected.and_then(handle_of).or(whole.map(|index| (index, Handle::Origin)))
}

/// For the canvas's header, from right to left.
pub fn switches(ui: &mut Ui, editor: &mut TriangleEditor) {
    ui.toggle_value(&mut editor.is_shown, "Triangles")
        .on_hover_text("Show the layer's generators, to drag them");
    if editor.is_shown {
        ui.toggle_value(&mut editor.moves_post, "Post").on_hover_text("Triangles are the post affines");
        ui.toggle_value(&mut editor.snaps, "Snap").on_hover_text("Corners go to the grid, and turns by 15°");
        ui.toggle_value(&mut editor.shows_grid, "Grid").on_hover_text("The flame's own coordinates");
    }
}

/// Buttons that flip, turn, scale and reset a generator's triangle, about its origin.
pub fn tools(ui: &mut Ui, editor: &TriangleEditor, generator: &mut Generator) {
    const GROWTH: f32 = 1.1;
    let affine = editor.affine_of(generator);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (text, name, change) in [
            ("↔", "Flip the triangle left to right", Mat2::from_diagonal(Vec2::new(-1.0, 1.0))),
            ("↕", "Flip the triangle top to bottom", Mat2::from_diagonal(Vec2::new(1.0, -1.0))),
            ("⟲", "Turn the triangle 15° left", Mat2::from_angle(-TURN)),
            ("⟳", "Turn the triangle 15° right", Mat2::from_angle(TURN)),
            ("90°", "Turn the triangle 90° right", Mat2::from_cols(Vec2::Y, Vec2::NEG_X)),
            ("➖", "Shrink the triangle", Mat2::IDENTITY / GROWTH),
            ("➕", "Grow the triangle", Mat2::IDENTITY * GROWTH),
        ] {
            if widgets::named(ui.button(text), name).clicked() {
                affine.matrix2 = change * affine.matrix2;
            }
        }
        if widgets::named(ui.button("Reset"), "Reset the triangle").clicked() {
            *affine = Affine2::IDENTITY;
        }
    });
}

/// Draws the triangles of a layer, if they are shown, and follows the pointer. Returns their bounds.
pub fn show(
    ui: &Ui,
    world: &mut World,
    canvas: &Response,
    layer: Option<Entity>,
    picture_to_screen: Affine2,
) -> Option<egui::Rect> {
    let editor = *world.resource::<TriangleEditor>();
    let mut grip = world.resource_mut::<TriangleEditor>().grip.take();
    let entity = layer.filter(|_| editor.is_shown)?;
    let mut flame = world.get::<Flame>(entity).filter(|flame| flame.figure.is_none())?.clone();
    let (to_screen, count) = (picture_to_screen * to_picture(&flame), flame.generators.len());
    let affines: Vec<Affine2> =
        flame.all_generators_mut().map(|generator| *editor.affine_of(generator)).collect();
    let triangles: Vec<Affine2> = affines.iter().map(|&affine| to_screen * affine).collect();
    let selected = selection::get(world).generator.filter(|&index| index < triangles.len());
    if canvas.drag_started_by(PointerButton::Primary) {
        grip = ui.input(|input| input.pointer.press_origin()).map(point).and_then(|pointer| {
            let (index, handle) = hit(&triangles, selected, pointer)?;
            generator::choose(world, entity, Some(index));
            Some(Grip {
                index,
                handle,
                affine: affines[index],
                pointer,
                from_screen: to_screen.matrix2.inverse(),
            })
        });
    }
    let pointer = canvas.interact_pointer_pos().or(canvas.hover_pos()).map(point);
    let under = pointer.and_then(|at| hit(&triangles, selected, at)).map(|(index, _)| index);
    if canvas.clicked() {
        generator::choose(world, entity, under);
    }
    if let Some((grip, pointer)) = grip.zip(pointer) {
        let mut shift = grip.from_screen * (pointer - grip.pointer);
        if editor.snaps {
            shift = grip.handle.snapped(grip.affine, shift, grid::step(to_screen));
        }
        if let Some(generator) = flame.all_generators_mut().nth(grip.index) {
            *editor.affine_of(generator) = grip.handle.moved(grip.affine, shift);
        }
        attempt(world, |world| edits::set_flame(world, entity, flame, "dragging a generator"));
    }
    if under.is_some() || grip.is_some() {
        ui.ctx().set_cursor_icon(if grip.is_some() { CursorIcon::Grabbing } else { CursorIcon::Grab });
    }
    if editor.shows_grid {
        grid::paint(ui, to_screen);
    }
    // The selected one goes on top.
    for index in (0..triangles.len()).filter(|&index| Some(index) != selected).chain(selected) {
        let is_lit = Some(index) == selected || (Some(index) == under && grip.is_none());
        let name = if index < count { (index + 1).to_string() } else { "F".into() };
        outline(ui, triangles[index], color(index), &name, is_lit);
    }
    selected.into_iter().for_each(|index| handles(ui, triangles[index], color(index)));
    world.resource_mut::<TriangleEditor>().grip = grip.filter(|_| canvas.dragged());
    let all: Vec<egui::Pos2> = triangles.into_iter().flat_map(corners).map(position).collect();
    Some(egui::Rect::from_points(&all)).filter(egui::Rect::is_finite)
}

/// The colour that stands for a generator.
pub fn color(index: usize) -> Color32 {
    widgets::color32(stages::generator_color(index))
}

fn outline(ui: &Ui, triangle: Affine2, color: Color32, name: &str, is_lit: bool) {
    let (ends, width) = (corners(triangle).map(position), if is_lit { 2.0 } else { 1.2 });
    if is_lit {
        let mut mesh = egui::Mesh::default();
        ends.into_iter().for_each(|end| mesh.colored_vertex(end, color.gamma_multiply(0.15)));
        mesh.add_triangle(0, 1, 2);
        ui.painter().add(mesh);
    }
    for stroke in [Stroke::new(width + 2.0, Color32::from_black_alpha(120)), Stroke::new(width, color)] {
        ui.painter()
            .extend((0..3).map(|side| Shape::line_segment([ends[side], ends[(side + 1) % 3]], stroke)));
    }
    ui.painter().circle_filled(ends[0], 3.0, color);
    let middle = position(triangle.transform_point2(MIDDLE));
    ui.painter().circle(middle, 8.0, Color32::from_black_alpha(210), (1.0, color));
    widgets::write(ui, middle, Align2::CENTER_CENTER, name, 11.0, color);
    widgets::landmark(ui, middle, &format!("Triangle {name}"));
}

fn handles(ui: &Ui, triangle: Affine2, color: Color32) {
    for handle in Handle::ALL {
        let (place, letter, name) = handle.facts();
        let at = position(triangle.transform_point2(place));
        ui.painter().circle(at, if letter.is_empty() { 4.5 } else { 7.5 }, color, (1.5, Color32::BLACK));
        widgets::write(ui, at, Align2::CENTER_CENTER, letter, 10.0, Color32::BLACK);
        widgets::landmark(ui, at, name);
    }
}
