//! The toolbar with its menus, and the status bar.

use bevy::prelude::*;

use super::actions::{self, Action};
use super::triangles::TriangleEditor;
use super::widgets::{ACCENT, ERROR};
use crate::studio::Studio;
use crate::studio::egui::{self, Align, Button, Color32, Layout, ProgressBar, RichText, ScrollArea, Ui};
use crate::studio::files::Files;
use crate::studio::files::export::{self, Form};
use crate::studio::notices::{Notice, tell};
use crate::{ActiveBackend, Backend, LearnProgress};

const HINT: &str =
    "Drag the picture to pan, with Shift to turn, and scroll to zoom. Drop a photograph here to learn it.";
const TRIANGLE_HINT: &str = "Drag a triangle by its number or an edge. Ctrl+scroll and right-drag look around, and leave the framing alone.";
/// A message has been read after so many seconds, and goes at the user's next click or key.
const READING_SECONDS: f64 = 3.0;

pub fn toolbar(ui: &mut Ui, world: &mut World) {
    use Action::*;
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding = egui::vec2(8.0, 3.0);
        let exports =
            [Export(Form::Picture), Export(Form::Video), Export(Form::Flam3), Export(Form::Svg), ExportMesh];
        let quit: &[Action] = if world.resource::<Studio>().is_overlay { &[] } else { &[Quit] };
        menu(
            ui,
            world,
            "File",
            &[
                &[New, Open, Add],
                &[ChoosePicture, UseCamera, ChooseMask, ChooseMesh],
                &[Save, SaveAs],
                &exports,
                quit,
            ],
        );
        menu(ui, world, "Edit", &[&[Undo, Redo], &[Duplicate, Delete], &[Bypass, Group]]);
        ui.separator();
        Undo.button(ui, world);
        Redo.button(ui, world);
        ui.separator();
        Random.button(ui, world);
        ChoosePicture.button(ui, world);
        Learn.styled(ui, world, |name| {
            Button::new(RichText::new(name).color(Color32::BLACK))
                .fill(ACCENT)
                .min_size(egui::vec2(70.0, 0.0))
        });
        [Step, Stop, Restart].into_iter().for_each(|action| action.button(ui, world));
        ui.separator();
        [Export(Form::Picture), Projector].into_iter().for_each(|action| action.button(ui, world));
        if let Some(progress) = actions::running(world).and_then(|entity| world.get::<LearnProgress>(entity))
        {
            let text = format!("step {}, {:.0} s", progress.steps, progress.seconds);
            ui.add(
                ProgressBar::new(progress.fraction).desired_width(ui.available_width().min(240.0)).text(text),
            );
        }
    });
    ui.add_space(1.0);
}

fn menu(ui: &mut Ui, world: &mut World, name: &str, groups: &[&[Action]]) {
    ui.menu_button(name, |ui| {
        for (index, group) in groups.iter().filter(|group| !group.is_empty()).enumerate() {
            if index > 0 {
                ui.separator();
            }
            group.iter().for_each(|action| action.menu_item(ui, world));
        }
    });
}

pub fn status(ui: &mut Ui, world: &mut World) {
    let row = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
    ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Min), |ui| {
        let is_gpu =
            world.get_resource::<ActiveBackend>().is_some_and(|backend| backend.kind() == Backend::Gpu);
        ui.weak(if is_gpu { "GPU" } else { "CPU" }).on_hover_text("Where flames are drawn and learned");
        if let Some((fraction, path)) = export::progress(world) {
            let text = format!("Exporting {}", path.file_name().unwrap_or_default().display());
            let is_cancelled = ui.small_button("Cancel export").clicked();
            ui.add(ProgressBar::new(fraction).desired_width(240.0).desired_height(15.0).text(text));
            if is_cancelled {
                export::cancel(world);
                tell(world, "The export was cancelled.");
            }
        }
        if world.resource::<Files>().is_reading() {
            ui.label("Reading…");
        }
        let hint = if world.resource::<TriangleEditor>().is_shown { TRIANGLE_HINT } else { HINT };
        let mut notice = world.resource_mut::<Notice>();
        forget_if_read(ui, &mut notice);
        if !notice.text.is_empty() && ui.small_button("Dismiss").clicked() {
            notice.text.clear();
        }
        let text = match &*notice {
            Notice { text, .. } if text.is_empty() => RichText::new(hint).weak(),
            Notice { text, is_error: true, .. } => RichText::new(text).color(ERROR),
            Notice { text, .. } => RichText::new(text).strong(),
        };
        ui.with_layout(Layout::top_down(Align::Min), |ui| {
            let area =
                ScrollArea::vertical().max_height(80.0).min_scrolled_height(80.0).auto_shrink([false, true]);
            area.show(ui, |ui| ui.add(egui::Label::new(text).wrap()));
        });
    });
}

fn forget_if_read(ui: &Ui, notice: &mut Notice) {
    let is_press = |event: &egui::Event| match event {
        // A press on the message itself scrolls it.
        egui::Event::PointerButton { pos, pressed, .. } => *pressed && pos.y < ui.max_rect().top(),
        egui::Event::Key { pressed, .. } => *pressed,
        _ => false,
    };
    let (now, goes_on) = ui.input(|input| (input.time, input.raw.events.iter().any(is_press)));
    if now - *notice.shown_at.get_or_insert(now) > READING_SECONDS && goes_on {
        notice.text.clear();
    }
}
