//! Writes artworks as flam3's XML, one `<flame>` a layer.

use std::collections::HashSet;

use super::element::{Element, LAYER_INDEX};
use super::library::Library;
use super::message::{label, layer_label};
use super::{camera, escape, generators, jwildfire, nearest, palette, scan, settings, tone};
use crate::error::Result;
use crate::format::flame_file::graph_omission;
use crate::model::{Artwork, Composition, Flame};

/// The XML, and a line for each way in which flam3's picture of it differs from ours.
pub(in crate::format) fn write(artworks: &[Artwork]) -> Result<(String, Vec<String>)> {
    let library = Library::default();
    let mut xml = String::from("<flames>");
    let mut differences = Vec::new();
    for (index, artwork) in artworks.iter().enumerate() {
        artwork.validate()?;
        let artwork = &artwork.clone().without_camera();
        let (composition, layers) = (&artwork.composition, artwork.flames.len());
        let mut tell = |label: String, notes: Vec<String>| {
            let mut seen = HashSet::new();
            let new = notes.iter().filter(|note| seen.insert(*note));
            differences.extend(new.map(|note| format!("{label}: {note}")));
        };
        tell(label(index, ""), composition_notes(artwork));
        let empty = artwork.flames.is_empty().then(Flame::default);
        for (layer, flame) in artwork.flames.iter().chain(&empty).enumerate() {
            let mut notes = Vec::new();
            let mut element =
                flame_element(flame.kind().to_plain_flame(&mut notes)?, composition, &library, &mut notes)?;
            element.replace(LAYER_INDEX, layer);
            element.write(&mut xml, Some(1));
            tell(layer_label(index, layer, layers, &flame.name), notes);
        }
    }
    Ok((xml + "\n</flames>\n", differences))
}

fn composition_notes(artwork: &Artwork) -> Vec<String> {
    let mut notes = Vec::new();
    if let layers @ 2.. = artwork.flames.len() {
        notes.push(format!("flam3 has no layers, so it draws these {layers} as separate pictures"));
    }
    if artwork.composition.background.alpha != 1.0 {
        notes.push("the background is opaque; flam3-render drops it with `transparency=1`".into());
    }
    if !artwork.signals.is_empty() {
        notes.push("the signals are left out, as only a .flame.ron holds them".into());
    }
    notes.extend(graph_omission(&artwork.graph));
    notes
}

fn flame_element(
    mut flame: Flame,
    composition: &Composition,
    library: &Library,
    notes: &mut Vec<String>,
) -> Result<Element> {
    let mut element = scan::kept("flame", &flame.foreign)?;
    note_foreign(&flame, notes);
    if !flame.name.is_empty() {
        element.attributes.insert(0, ("name".into(), flame.name.clone()));
    }
    let tone = nearest::tone(&flame, composition, notes);
    let palette = flame.palette.take().unwrap_or_else(|| nearest::palette(&mut flame, notes));
    let contrast = tone::contrast_for_camera(&element, &tone);
    camera::write(&mut element, &mut flame, composition.size, contrast, notes);
    settings::write_composition(&mut element, composition)?;
    jwildfire::write_contribution(&mut element, flame.contribution, notes)?;

    generators::write(&mut element, flame, &palette, notes)?;
    tone::write(&mut element, composition, &tone, notes)?;
    palette::write(&mut element, &palette, library, notes)?;
    Ok(element)
}

fn note_foreign(flame: &Flame, notes: &mut Vec<String>) {
    let unsupported = flame.unsupported().join(", ");
    if !unsupported.is_empty() {
        notes.push(format!("written back, though not in our picture: {}", unsupported.escape_debug()));
    }
    let foreign = flame.all_generators().map(|generator| &generator.foreign).chain([&flame.foreign]);
    let mut names = foreign.flat_map(|foreign| &foreign.attributes).map(|(name, _)| name);
    if let Some(name) = names.find(|name| escape::name(name) != **name) {
        let spelled = escape::name(name);
        notes.push(format!(
            "names that XML forbids are respelled, such as `{}` as `{spelled}`",
            name.escape_debug()
        ));
    }
}
