//! The small controls that several panels share.
//!
//! None changes a value that the user did not touch, even one outside its range.

use std::ops::RangeInclusive;

use bevy::math::Affine2;
use bevy::prelude::*;

use crate::studio::egui::emath::Numeric;
use crate::studio::egui::{
    self, Color32, DragValue, Grid, Response, RichText, ScrollArea, Sense, Stroke, Ui, WidgetInfo, WidgetType,
};
use crate::studio::pictures::{self, Texture};
use crate::{Locks, Variations};

pub const ACCENT: Color32 = Color32::from_rgb(255, 170, 60);
pub const ERROR: Color32 = Color32::from_rgb(255, 130, 115);
pub const ANY: RangeInclusive<f64> = -1e6..=1e6;

pub fn number<N: Numeric>(value: &mut N, range: RangeInclusive<f64>, speed: f64) -> DragValue<'_> {
    DragValue::new(value)
        .range(range)
        .clamp_existing_to_range(false)
        .speed(speed)
        .max_decimals(if N::INTEGRAL { 0 } else { 3 })
        .update_while_editing(false)
}

/// From 0 to 1.
pub fn share(value: &mut f32) -> egui::Slider<'_> {
    egui::Slider::new(value, 0.0..=1.0)
        .clamping(egui::SliderClamping::Edits)
        .custom_formatter(|value, _| format!("{value:.2}"))
}

/// Its x and y.
pub fn point(ui: &mut Ui, point: &mut Vec2, speed: f64) -> Response {
    ui.add(number(&mut point.x, ANY, speed)) | ui.add(number(&mut point.y, ANY, speed))
}

/// A button for each value, by its name. Returns the first.
pub fn one_of<T: PartialEq, const N: usize>(ui: &mut Ui, value: &mut T, all: [(&str, T); N]) -> Response {
    all.map(|(name, one)| ui.selectable_value(value, one, name))[0].clone()
}

pub fn text(text: &mut String) -> egui::TextEdit<'_> {
    egui::TextEdit::singleline(text).desired_width(150.0)
}

/// Holds [`Row`]s.
pub fn form(ui: &mut Ui, name: &str, rows: impl FnOnce(&mut Ui)) {
    Grid::new(name).num_columns(2).min_col_width(84.0).show(ui, rows);
}

/// A line of a [`form`]: a control with its name and its meaning.
#[must_use = "it is drawn only when it is given a control"]
pub struct Row<'a> {
    ui: &'a mut Ui,
    name: &'a str,
    tip: &'a str,
    lockable: Option<(&'a mut Locks, &'a str)>,
}

pub fn row<'a>(ui: &'a mut Ui, name: &'a str, tip: &'a str) -> Row<'a> {
    Row { ui, name, tip, lockable: None }
}

impl<'a> Row<'a> {
    /// Puts a lock before the control.
    pub fn lock(self, locks: &'a mut Locks, key: &'a str) -> Self {
        Self { lockable: Some((locks, key)), ..self }
    }

    pub fn with(self, widget: impl egui::Widget) -> Response {
        self.show(|ui| ui.add(widget))
    }

    pub fn number(self, value: &mut impl Numeric, range: RangeInclusive<f64>, speed: f64) -> Response {
        self.with(number(value, range, speed))
    }

    /// For a control of several widgets. The name labels the one that is returned.
    pub fn show(self, control: impl FnOnce(&mut Ui) -> Response) -> Response {
        let Self { ui, name, tip, lockable } = self;
        let label = ui.label(name).on_hover_text(tip);
        let line = ui.horizontal(|ui| {
            lockable.into_iter().for_each(|(locks, key)| lock(ui, locks, key));
            control(ui)
        });
        let response = line.inner.labelled_by(label.id).on_hover_text(tip);
        ui.end_row();
        response
    }
}

/// Gives a control that shows no words a name, for screen readers, and a tooltip.
pub fn named(response: Response, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, response.enabled(), name));
    response.on_hover_text(name)
}

/// Returns whether it was clicked, as do [`option`] and [`icon`].
pub fn button(ui: &mut Ui, name: &str, tip: &str) -> bool {
    ui.button(name).on_hover_text(tip).clicked()
}

/// A button that is lit while it is the chosen one.
pub fn option(ui: &mut Ui, is_chosen: bool, name: &str, tip: &str) -> bool {
    ui.selectable_label(is_chosen, name).on_hover_text(tip).clicked()
}

pub fn icon(ui: &mut Ui, glyph: &str, name: &str) -> bool {
    named(ui.small_button(glyph), name).clicked()
}

fn lock(ui: &mut Ui, locks: &mut Locks, key: &str) {
    lock_showing(ui, locks, key, locks.contains(key));
}

/// A [`lock`] for a number that other locks may hold too. It can be opened only if that would free the number.
pub fn lock_showing(ui: &mut Ui, locks: &mut Locks, key: &str, is_locked: bool) {
    let mut opened = locks.clone();
    opened.set(key, false);
    let is_own = !is_locked || (locks.contains(key) && !opened.contains(key));
    let glyph = if is_locked { RichText::new("🔒").color(ACCENT) } else { RichText::new("🔓").weak() };
    let response = ui.add_enabled(is_own, egui::Button::new(glyph).frame(false));
    response
        .widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, is_own, is_locked, format!("Lock {key}")));
    let tip = if is_locked { "Locked: learning leaves it alone" } else { "Lock it against learning" };
    if response.on_hover_text(tip).clicked() {
        locks.set(key, !is_locked);
    }
}

pub fn color32(color: Srgba) -> Color32 {
    let [red, green, blue, alpha] = color.to_u8_array();
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

/// A field whose text counts only once it is entered or left. Returns that text then, if it is another.
pub fn entry(ui: &mut Ui, shown: &str, width: f32) -> (Response, Option<String>) {
    let id = ui.next_auto_id().with("entry");
    let typing: Option<(String, String)> = ui.data_mut(|data| data.remove_temp(id));
    let (first_shown, mut text) = typing.unwrap_or_else(|| (shown.into(), shown.into()));
    let size = [width, ui.spacing().interact_size.y];
    let response = ui.add_sized(size, egui::TextEdit::singleline(&mut text).id(id));
    let is_changed = text != first_shown;
    if response.has_focus() && is_changed {
        ui.data_mut(|data| data.insert_temp(id, (first_shown, text)));
        return (response, None);
    }
    let [is_entered, is_cancelled] =
        [egui::Key::Enter, egui::Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    // The click that left the field may have selected something else, which it now shows.
    let is_meant = response.lost_focus() && !is_cancelled && (is_entered || first_shown == shown);
    (response, (is_changed && is_meant).then_some(text))
}

/// A colour picker, and a field for the colour in hexadecimal. Returns the picker, and any alpha that was typed.
fn picker(ui: &mut Ui, color: &mut Srgba) -> (Response, Option<f32>) {
    let mut bytes = color.to_u8_array_no_alpha();
    let response = ui.color_edit_button_srgb(&mut bytes);
    let [red, green, blue] = bytes;
    let (field, text) = entry(ui, &format!("#{red:02x}{green:02x}{blue:02x}"), 62.0);
    field.widget_info(|| WidgetInfo::labeled(WidgetType::TextEdit, true, "Hex colour"));
    field.on_hover_text("#rrggbb, #rgb or #rrggbbaa");
    let digits = text.as_deref().unwrap_or_default().trim().trim_start_matches('#');
    let typed = Srgba::hex(digits).ok().filter(|_| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
    bytes = typed.map_or(bytes, |typed| typed.to_u8_array_no_alpha());
    if bytes != color.to_u8_array_no_alpha() {
        *color = Srgba::from_u8_array_no_alpha(bytes).with_alpha(color.alpha);
    }
    (response, typed.filter(|_| digits.len().is_multiple_of(4)).map(|typed| typed.alpha))
}

/// A colour whose opacity is not the user's to choose.
pub fn swatch(ui: &mut Ui, color: &mut Srgba) -> Response {
    picker(ui, color).0
}

/// A colour, and its opacity beside it.
pub fn color(ui: &mut Ui, color: &mut Srgba) -> Response {
    let (response, alpha) = picker(ui, color);
    color.alpha = alpha.unwrap_or(color.alpha);
    // With more letters or digits, the row would widen the side panel.
    ui.add(number(&mut color.alpha, 0.0..=1.0, 0.005).max_decimals(2).prefix("α "))
        .on_hover_text("Alpha: 0 is transparent, and 1 opaque");
    response
}

/// The six numbers of an affine, each with its lock.
pub fn affine(ui: &mut Ui, affine: &mut Affine2, locks: &mut Locks, key: &str) {
    let mut numbers = affine.to_cols_array();
    form(ui, key, |ui| {
        for (column, name) in ["x axis", "y axis", "Origin"].into_iter().enumerate() {
            row(ui, name, "Its x and y").show(|ui| {
                let [first, _] = [2 * column, 2 * column + 1].map(|index| {
                    lock(ui, locks, &format!("{key}.{index}"));
                    ui.add_sized([56.0, 18.0], number(&mut numbers[index], ANY, 0.002))
                });
                first
            });
        }
    });
    *affine = Affine2::from_cols_array(&numbers);
}

/// A heading, with a lock on all that is under it.
pub fn section(ui: &mut Ui, name: &str, lockable: Option<(&mut Locks, &str)>) {
    ui.add_space(5.0);
    ui.horizontal(|ui| {
        ui.strong(name);
        lockable.into_iter().for_each(|(locks, key)| lock(ui, locks, key));
    });
}

/// A list of the variations that can be searched. Returns the one that was chosen.
pub fn variation_list(ui: &mut Ui, variations: &Variations) -> Option<String> {
    let names: Vec<&str> = variations.names().collect();
    search_list(ui, "Search variations", &names).map(|index| names[index].into())
}

/// Names with a field to search them. Returns the place of the one that was chosen.
pub fn search_list(ui: &mut Ui, hint: &str, names: &[&str]) -> Option<usize> {
    let id = ui.id().with("search");
    let known = ui.data(|data| data.get_temp::<(String, u64)>(id));
    let pass = ui.ctx().cumulative_pass_nr();
    // A list that has just opened starts empty, with the cursor in it.
    let kept = known.filter(|&(_, last)| last + 1 >= pass).map(|(text, _)| text);
    let mut text = kept.clone().unwrap_or_default();
    let field = ui.add(egui::TextEdit::singleline(&mut text).hint_text(hint).desired_width(170.0));
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    if kept.is_none() || (ui.memory(|memory| memory.focused().is_none()) && !is_entered) {
        field.request_focus();
    }
    let wanted = text.trim().to_lowercase();
    ui.data_mut(|data| data.insert_temp(id, (text, pass)));
    let is_wanted = |&index: &usize| wanted.split(' ').all(|word| names[index].to_lowercase().contains(word));
    let mut found: Vec<usize> = (0..names.len()).filter(is_wanted).collect();
    found.sort_by_key(|&index| !names[index].starts_with(&wanted));
    let mut chosen = found.first().copied().filter(|_| is_entered);
    let list = ScrollArea::vertical().max_height(220.0).min_scrolled_height(220.0);
    list.show_rows(ui, ui.spacing().interact_size.y, found.len(), |ui, rows| {
        for &index in &found[rows] {
            if ui.add(egui::Button::new(names[index]).wrap_mode(egui::TextWrapMode::Extend)).clicked() {
                chosen = Some(index);
            }
        }
    });
    if found.is_empty() {
        ui.weak("None has that name.");
    }
    chosen.inspect(|_| ui.close())
}

/// A button that opens a menu which stays while it is typed in.
pub fn lasting_menu<T>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> Option<T>) -> Option<T> {
    let config = egui::menu::MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    if egui::menu::is_in_menu(ui) {
        egui::menu::SubMenuButton::new(name).config(config).ui(ui, contents).1?.inner
    } else {
        egui::menu::MenuButton::new(name).config(config).ui(ui, contents).1?.inner
    }
}

/// A picture that can be clicked.
pub fn tile(ui: &mut Ui, size: egui::Vec2, texture: Option<Texture>, name: &str, is_lit: bool) -> Response {
    let (room, response) = ui.allocate_exact_size(size, Sense::click());
    let rect = pictures::paint_within(ui, room, texture.as_ref());
    if is_lit || response.hovered() {
        highlight(ui, rect);
    }
    named(response, name)
}

/// Marks what is selected, or under the pointer.
pub fn highlight(ui: &Ui, rect: egui::Rect) {
    ui.painter().rect_stroke(rect, 0.0, Stroke::new(2.0, ACCENT), egui::StrokeKind::Inside);
}

/// Scrolling rows of `count` cells, of which only those in sight are made.
pub fn gallery(ui: &mut Ui, count: usize, columns: usize, height: f32, mut cell: impl FnMut(&mut Ui, usize)) {
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, count.div_ceil(columns), |ui, rows| {
        for row in rows {
            ui.horizontal(|ui| {
                for index in row * columns..count.min((row + 1) * columns) {
                    ui.vertical(|ui| cell(ui, index));
                }
            });
        }
    });
}

/// Paints words at a place, in letters of this size.
pub fn write(ui: &Ui, at: egui::Pos2, anchor: egui::Align2, words: &str, size: f32, color: Color32) {
    ui.painter().text(at, anchor, words, egui::FontId::proportional(size), color);
}

/// Names a place on the screen that is no control of its own, for screen readers.
pub fn landmark(ui: &Ui, centre: egui::Pos2, name: &str) {
    region(ui, egui::Rect::from_center_size(centre, egui::Vec2::splat(2.0)), name);
}

/// Like [`landmark`], for a rectangle.
pub fn region(ui: &Ui, rect: egui::Rect, name: &str) {
    if rect.is_finite() {
        let id = ui.id().with((name, rect.min.x.to_bits(), rect.min.y.to_bits()));
        ui.interact(rect, id, Sense::hover())
            .widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, name));
    }
}
