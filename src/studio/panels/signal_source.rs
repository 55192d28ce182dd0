//! The settings of each source of a signal, as rows of a form.

use super::tempo;
use super::widgets::{self, ANY, icon, number, row};
use crate::studio::egui::{self, Color32, Ui};
use crate::{SignalSource, Waveform};

pub fn show(ui: &mut Ui, source: &mut SignalSource) {
    let hertz = |ui: &mut Ui, name: &str, tip: &str, value: &mut f32, most: f64| {
        let speed = 0.01 * f64::from(*value).max(0.1);
        row(ui, name, tip).with(number(value, 0.0..=most, speed).suffix(" Hz"));
    };
    let midi = |ui: &mut Ui, channel: &mut Option<u8>, name: &str, value: &mut u8| {
        let mut shown = channel.unwrap_or(0);
        row(ui, "Channel", "From 1 to 16, or 0 for any").number(&mut shown, 0.0..=16.0, 0.05);
        *channel = Some(shown).filter(|&channel| channel > 0);
        row(ui, name, "From 0 to 127").number(value, 0.0..=127.0, 0.2);
    };
    match source {
        SignalSource::Oscillator { waveform, frequency, phase } => {
            wave(ui, waveform);
            hertz(ui, "Frequency", "Cycles a second", frequency, 60.0);
            row(ui, "Phase", "The share of a cycle that it starts at").with(widgets::share(phase));
        }
        SignalSource::Rhythm { waveform, period, phase } => {
            wave(ui, waveform);
            row(ui, "Period", "The length of a cycle").show(|ui| tempo::span(ui, period));
            row(ui, "Phase", "The share of a cycle that it starts at").with(widgets::share(phase));
        }
        SignalSource::Noise { frequency, seed } => {
            hertz(ui, "Frequency", "Turning points a second", frequency, 60.0);
            row(ui, "Seed", "Picks the path that it takes").number(seed, 0.0..=1e9, 0.2);
        }
        SignalSource::Band { from, to } => {
            hertz(ui, "From", "The band's lowest frequency", from, 20_000.0);
            hertz(ui, "To", "Its highest", to, 20_000.0);
            row(ui, "Usual bands", "Set both").show(|ui| {
                let bands = [
                    ("Bass", SignalSource::BASS),
                    ("Mids", SignalSource::MIDS),
                    ("Treble", SignalSource::TREBLE),
                ];
                widgets::one_of(ui, source, bands)
            });
        }
        SignalSource::Beat { decay } => {
            row(ui, "Decay", "The time in which a beat fades")
                .with(number(decay, 0.01..=10.0, 0.005).suffix(" s"));
        }
        SignalSource::MidiController { channel, controller } => midi(ui, channel, "Controller", controller),
        SignalSource::MidiNote { channel, note } => midi(ui, channel, "Note", note),
        SignalSource::Osc { address } => {
            row(ui, "Address", "Such as /1/fader1").with(widgets::text(address));
        }
        SignalSource::Key { key } => {
            _ = row(ui, "Key", "Such as KeyB, Digit1 or Space").with(widgets::text(key))
        }
        SignalSource::Curve { points, .. } => curve(ui, points),
        SignalSource::Envelope { threshold, attack, decay, sustain, release, .. } => {
            row(ui, "Threshold", "The gate is open at this value and above").number(threshold, ANY, 0.01);
            row(ui, "Attack", "The time from 0 to 1, once the gate opens").with(seconds(attack));
            row(ui, "Decay", "The time from 1 to the sustain").with(seconds(decay));
            row(ui, "Sustain", "Its level while the gate stays open").with(widgets::share(sustain));
            row(ui, "Release", "The time from 1 to 0, once the gate closes").with(seconds(release));
        }
        SignalSource::SampleAndHold { threshold, .. } => {
            row(ui, "Threshold", "It takes the value when the trigger rises to this")
                .number(threshold, ANY, 0.01);
        }
        SignalSource::Expression { text, .. } => {
            row(ui, "WGSL", "One expression of time() and signals' names. Each name becomes an input")
                .with(widgets::text(text).font(egui::TextStyle::Monospace).desired_width(200.0));
        }
        _ => {}
    }
}

fn wave(ui: &mut Ui, waveform: &mut Waveform) {
    row(ui, "Wave", "Its shape").show(|ui| {
        let list = egui::ComboBox::from_id_salt("wave").selected_text(format!("{waveform:?}"));
        let options = |ui: &mut Ui| {
            Waveform::ALL.iter().for_each(|&one| _ = ui.selectable_value(waveform, one, format!("{one:?}")))
        };
        list.show_ui(ui, options).response
    });
}

pub fn seconds(value: &mut f32) -> egui::DragValue<'_> {
    number(value, 0.0..=60.0, 0.005).suffix(" s")
}

/// A plot of a curve, and a row for each of its points.
fn curve(ui: &mut Ui, points: &mut Vec<[f32; 2]>) {
    row(ui, "Shape", "The level that each value of the input gives").show(|ui| plot(ui, points));
    let (can_spare_one, mut count) = (points.len() > 2, 0);
    points.retain_mut(|[x, y]| {
        let mut is_removed = false;
        count += 1;
        row(ui, &format!("Point {count}"), "A value of the input, and the level that it gives").show(|ui| {
            let (_, level) = (ui.add(number(x, ANY, 0.005)), ui.add(number(y, ANY, 0.005)));
            is_removed = can_spare_one && icon(ui, "🗑", &format!("Remove point {count}"));
            level
        });
        !is_removed
    });
    ui.label("");
    if widgets::button(ui, "Add a point", "On the curve, in its widest gap") {
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let gap = |after: usize| points[after][0] - points[after - 1][0];
        let after = (1..points.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        let x = after.map_or(points.first().map_or(0.0, |only| only[0] + 1.0), |after| {
            points[after][0] - gap(after) / 2.0
        });
        let y = SignalSource::curve_at(points, x).unwrap_or(0.0);
        points.insert(after.unwrap_or(points.len()), [x, y]);
    }
    ui.end_row();
}

fn plot(ui: &mut Ui, points: &[[f32; 2]]) -> egui::Response {
    const STEPS: u8 = 48;
    let (rect, response) = ui.allocate_exact_size(egui::vec2(150.0, 80.0), egui::Sense::hover());
    let unit = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0));
    let bounds = points.iter().fold(unit, |bounds, &point| bounds.union(egui::Rect::from_pos(point.into())));
    let on_screen = |[x, y]: [f32; 2]| {
        let share = (egui::pos2(x, y) - bounds.min) / bounds.size();
        rect.shrink(4.0).lerp_inside(egui::vec2(share.x, 1.0 - share.y))
    };
    let across = (0..=STEPS).map(|step| bounds.left() + bounds.width() * f32::from(step) / f32::from(STEPS));
    let line = across.filter_map(|x| Some(on_screen([x, SignalSource::curve_at(points, x)?])));
    ui.painter().rect_filled(rect, 2.0, ui.visuals().extreme_bg_color);
    ui.painter().line(line.collect(), egui::Stroke::new(1.5, widgets::ACCENT));
    points.iter().for_each(|&point| _ = ui.painter().circle_filled(on_screen(point), 2.5, Color32::WHITE));
    response
}
