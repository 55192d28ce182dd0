//! Turns the flames of a file into artworks.

use super::element::{Element, LAYER_INDEX};
use super::library::Library;
use super::message::{label, layer_label};
use super::{
    camera, camera_3d, commas, features, generators, jwildfire, motion_curves, overflow, palette, scan,
    settings, tone,
};
use crate::error::{FlameError, Result};
use crate::format::FlameFile;
use crate::gradients::ENTRIES;
use crate::model::{Artwork, Composition, Flame, Generator, Tone, limits};
use crate::variation::Variations;

/// Reads every flame that is sound, and warns of the others.
pub(in crate::format) fn read(text: &str, registry: &Variations) -> Result<FlameFile> {
    let mut import = Import::new(registry, text.len());
    scan::flames(text, |name, flame| import.take(name, flame, |_| {}))?;
    import.finish()
}

fn at_line(error: FlameError, line: usize) -> FlameError {
    match error {
        FlameError::Syntax { line: known, cause } => FlameError::Syntax { line: known.max(line), cause },
        other => other.at_line(line),
    }
}

/// A line for each flame that has something which is kept but not drawn.
pub(in crate::format) fn unsupported_warnings(artworks: &[Artwork]) -> impl Iterator<Item = String> {
    artworks.iter().enumerate().flat_map(|(index, artwork)| {
        artwork.flames.iter().enumerate().filter_map(move |(layer, flame)| {
            let names: Vec<String> = flame.unsupported().into_iter().map(with_reason).collect();
            let names = names.join(", ");
            let label = layer_label(index, layer, artwork.flames.len(), &flame.name);
            (!names.is_empty()).then(|| format!("{label}: kept but not drawn: {}", names.escape_debug()))
        })
    })
}

/// Says why, of a variation that no formula could stand for.
fn with_reason(name: &str) -> String {
    if name.ends_with("subflame_wf") {
        format!("{name} (it runs a second flame, which the formula of a variation cannot do)")
    } else {
        name.into()
    }
}

/// The flames of one file, as they are read.
pub(super) struct Import<'a> {
    registry: &'a Variations,
    library: Library,
    file: FlameFile,
    /// Roughly the bytes of memory that have been filled, for damaged flames too.
    spent: usize,
    file_length: usize,
    first_damage: Option<FlameError>,
}

impl<'a> Import<'a> {
    pub fn new(registry: &'a Variations, file_length: usize) -> Self {
        let (library, file) = Default::default();
        Self { registry, library, file, spent: 0, file_length, first_damage: None }
    }

    /// Adds a flame, of which `amend` may change each layer, or warns that it is damaged. Its `name` is quoted.
    ///
    /// # Errors
    /// If the file is now past a limit.
    pub fn take(
        &mut self,
        name: Option<String>,
        flame: Result<Element>,
        amend: impl Fn(&mut Flame),
    ) -> Result<()> {
        let line = flame.as_ref().map_or(1, |flame| flame.line);
        if let Err(error) = flame.and_then(|flame| self.add(flame, amend)) {
            let error = at_line(error, line);
            let name = name.map_or("a damaged flame".into(), |name| format!("the damaged flame {name}"));
            self.warn(format!("skipped {name}: {error}"));
            self.first_damage.get_or_insert(error);
        }
        limits::check_memory(self.spent as u64, self.file_length).map_err(|error| at_line(error, line))
    }

    /// # Errors
    /// The first flame's damage, if no flame is sound.
    pub fn finish(self) -> Result<FlameFile> {
        match self.first_damage {
            Some(error) if self.file.artworks.is_empty() => Err(error),
            _ => Ok(self.file),
        }
    }

    fn warn(&mut self, warning: String) {
        self.spent += size_of::<String>() + warning.len();
        self.file.warnings.push(warning);
    }

    /// Adds a flame with all its layers, or nothing.
    fn add(&mut self, mut element: Element, amend: impl Fn(&mut Flame)) -> Result<()> {
        commas::mend(&mut element);
        let place = element.integer(LAYER_INDEX)?;
        let mut artwork = Artwork::default();
        let mut warnings = Vec::new();
        for layer in layers(element)? {
            self.spent += layer.footprint() + size_of::<Flame>() + ENTRIES * size_of::<[f32; 3]>();
            limits::check_memory(self.spent as u64, self.file_length)?;
            let mut own = Vec::new();
            let (composition, mut flame) = self.flame(layer, &mut own)?;
            amend(&mut flame);
            artwork.composition = composition;
            artwork.flames.push(flame);
            warnings.push(own);
        }
        artwork.validate()?;
        let below = self.file.artworks.pop_if(|below| is_next_layer(below, place, &artwork));
        let index = self.file.artworks.len();
        for (flame, own) in artwork.flames.iter().zip(warnings) {
            own.iter().for_each(|warning| self.warn(format!("{}: {warning}", label(index, &flame.name))));
        }
        if let Some(below) = below {
            artwork.flames.splice(..0, below.flames);
        }
        self.file.artworks.push(artwork);
        Ok(())
    }

    fn flame(&mut self, mut element: Element, warnings: &mut Vec<String>) -> Result<(Composition, Flame)> {
        let mut unsupported = motion_curves::apply(&mut element)?;
        let composition = settings::read_composition(&mut element)?;
        let mut flame = Flame {
            name: element.take("name").unwrap_or_default(),
            final_affine: camera::read(&element, composition.size)?,
            camera: camera_3d::read(&element)?,
            tone: Tone::Flam3(tone::read(&mut element, &composition, warnings)?),
            palette: Some(palette::read(&mut element, &self.library, warnings)?),
            ..Flame::default()
        };
        unsupported.extend(generators::read(&mut element, &mut flame, self.registry)?);
        overflow::measure(&mut element, &flame, self.registry);
        flame.contribution = jwildfire::read_contribution(&element)?;
        self.spent += flame.all_generators().count() * (size_of::<Generator>() + size_of::<Element>());
        // flam3 refuses a file that spells one of these `1.0`.
        for name in ["temporal_samples", "passes", "palette"] {
            if let Some(whole) = element.integer(name)? {
                element.replace(name, whole);
            }
        }
        unsupported.extend(features::of_flame(&element).chain(camera_3d::unsupported(&element)));
        unsupported.extend(tone::not_drawn(&element).map(String::from));
        flame.foreign = element.into_foreign(unsupported);
        Ok((composition, flame))
    }
}

fn is_next_layer(below: &Artwork, place: Option<i64>, artwork: &Artwork) -> bool {
    let is_layer = |flame: &Flame| flame.foreign.attributes.iter().any(|(name, _)| name == LAYER_INDEX);
    place == Some(below.flames.len() as i64)
        && (below.flames.len() + artwork.flames.len()) as u64 <= limits::LAYERS
        && below.composition == artwork.composition
        && below.flames.iter().all(is_layer)
}

/// A plain flame for each of JWildfire's `<layer>`s, or the flame itself if it has none.
fn layers(mut flame: Element) -> Result<impl Iterator<Item = Element>> {
    let mut layers: Vec<_> = flame.children.extract_if(.., |child| child.name == "layer").collect();
    limits::check_len("the number of layers", &layers, limits::LAYERS)?;
    let is_layered = !layers.is_empty();
    if !is_layered {
        layers.push(std::mem::take(&mut flame));
    }
    Ok(layers.into_iter().enumerate().map(move |(index, mut layer)| {
        if is_layered {
            for (name, value) in std::mem::replace(&mut layer.attributes, flame.attributes.clone()) {
                layer.set(&format!("layer_{name}"), value);
            }
            layer.set(LAYER_INDEX, index);
            layer.drop_overridden();
            layer.children.append(&mut flame.children);
        }
        layer
    }))
}
