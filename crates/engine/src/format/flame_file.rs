//! A flame file in any of the formats.

use std::collections::BTreeMap;
use std::io::{BufReader, Read, Write};
use std::path::Path;

use image::{DynamicImage, ImageFormat};

use super::syntax::{self, Syntax};
use super::{atomic, flam3, fractint, native, picture_writer, png_text, recording, svg};
use crate::error::{FlameError, Result, ensure};
use crate::model::{Artwork, Checkpoint, Flame, FlameSet, Graph, Shape, limits};
use crate::numbers::lock_warnings;
use crate::variation::Variations;

/// The compositions and shapes in one file.
///
/// ```
/// # use bevy_fractal_flames::{FlameFile, prelude::*};
/// let file = FlameFile::new([Artwork::new(Composition::default(), [Flame::new(Flame::random(3, 1).generators)])]);
/// assert_eq!(FlameFile::from_bytes(file.to_ron()?.as_bytes())?, file);
/// let (xml, differences) = file.to_flam3()?;
/// assert!(xml.contains("<xform") && !differences.is_empty());
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FlameFile {
    /// The compositions, in the file's order. A file that was read has at least one, a shape, or a set that names other files.
    pub artworks: Vec<Artwork>,
    /// Frames a second, if the compositions are the frames of a video, as `flames chase --save` writes them. Only a
    /// `.flame.ron` holds it.
    pub fps: Option<f32>,
    /// How its flames are played live. Only a `.flame.ron` holds it.
    pub set: Option<FlameSet>,
    /// The quaternion Julia sets. Only a `.flame.ron` holds them.
    pub shapes: Vec<Shape>,
    /// The WGSL of variations that are not built in, by name. Only a `.flame.ron` holds it.
    pub variations: BTreeMap<String, String>,
    /// The WGSL of nodes that are not built in, by name. Only a `.flame.ron` holds it.
    pub nodes: BTreeMap<String, String>,
    /// How far the learning of the last composition or shape had come. Only a `.flame.ron` holds it.
    pub checkpoint: Option<Checkpoint>,
    /// The studio's wiring and layout, as RON text. Only a `.flame.ron` holds it.
    pub studio: Option<String>,
    /// Checksums of the targets that `flames fit` learned the whole file from. Only a `.flame.ron` holds them.
    #[doc(hidden)]
    pub learned_from: Vec<String>,
    /// A line for each flame that was read but cannot be drawn in full, for each damaged flame that
    /// was skipped, and for each lock that names nothing.
    pub warnings: Vec<String>,
}

/// A text, and a line for each thing that it loses.
type Written = (String, Vec<String>);

impl FlameFile {
    /// A file of these compositions.
    pub fn new(artworks: impl IntoIterator<Item = Artwork>) -> Self {
        Self { artworks: artworks.into_iter().collect(), ..Self::default() }
    }

    /// Adds shapes.
    #[must_use]
    pub fn with_shapes(mut self, shapes: impl IntoIterator<Item = Shape>) -> Self {
        self.shapes.extend(shapes);
        self
    }

    /// Sets the checkpoint.
    #[must_use]
    pub fn with_checkpoint(self, checkpoint: Option<Checkpoint>) -> Self {
        Self { checkpoint, ..self }
    }

    /// Makes the compositions the frames of a video, at this rate.
    #[must_use]
    pub fn with_fps(self, fps: f32) -> Self {
        Self { fps: Some(fps), ..self }
    }

    /// Makes the file a set.
    #[must_use]
    pub fn with_set(self, set: FlameSet) -> Self {
        Self { set: Some(set), ..self }
    }

    /// Makes the file hold each variation and each node that its compositions and its set use, and that is not built in.
    #[must_use]
    pub fn with_variations(mut self, registry: &Variations) -> Self {
        let mut of_set = Artwork::default();
        if let Some(set) = &self.set {
            of_set.graph.nodes.extend(set.effects.iter().cloned().chain(set.transition.parse().ok()));
        }
        let artworks = || self.artworks.iter().chain([&of_set]);
        let used = artworks().flat_map(Artwork::variation_names);
        let own = used.filter(|name| !registry.is_built_in(name));
        self.variations.extend(own.filter_map(|name| Some((name.into(), registry.source(name)?.into()))));
        let kinds = artworks().flat_map(|artwork| artwork.graph.all_nodes()).map(|node| &node.kind);
        let own = kinds.filter(|kind| !registry.is_built_in_node(kind));
        self.nodes.extend(own.filter_map(|kind| Some((kind.clone(), registry.node_source(kind)?.into()))));
        self
    }

    /// Adds the file's own variations and nodes to a registry, in place of any of their names.
    ///
    /// # Errors
    /// Names the first that does not compile. The registry is then unchanged.
    pub fn register(&self, registry: &mut Variations) -> Result<()> {
        let mut new = registry.clone();
        for (name, wgsl) in &self.variations {
            new.add(name, wgsl)
                .map_err(|error| FlameError::Invalid(format!("variation `{name}`: {error}")))?;
        }
        for (name, wgsl) in &self.nodes {
            new.add_node(name, wgsl)
                .map_err(|error| FlameError::Invalid(format!("node `{name}`: {error}")))?;
        }
        *registry = new;
        Ok(())
    }

    /// Reads a `.flame.ron`, flam3's XML, a PNG that holds either, Chaotica's `.chaos` or Fractint's `.ifs`,
    /// whichever the contents are.
    ///
    /// # Errors
    /// Names the file and the cause if it is missing, damaged or past a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let read = || {
            let (file, mut bytes) = (std::fs::File::open(&path)?, Vec::new());
            (&file).take(png_text::SIGNATURE.len() as u64).read_to_end(&mut bytes)?;
            if bytes == png_text::SIGNATURE {
                // Only its flame counts towards the limit, not its pixels.
                return Self::from_text(&png_text::read(BufReader::new(file))?, &Variations::default());
            }
            check_size(file.metadata()?.len())?;
            file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
            Self::from_bytes(&bytes)
        };
        read().map_err(|error| error.in_file(&path))
    }

    /// Reads the contents of a file, with the built-in variations.
    ///
    /// # Errors
    /// Names the cause if they are damaged or past a limit.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &Variations::default())
    }

    /// Reads the contents of a file. In XML, a variation that `variations` lacks is kept for export
    /// and named in the [`warnings`](Self::warnings), but is not drawn.
    ///
    /// # Errors
    /// Names the cause if they are damaged or past a limit. A damaged flame in XML is only a
    /// warning, as long as another is sound.
    pub fn from_bytes_with(bytes: &[u8], variations: &Variations) -> Result<Self> {
        match bytes.strip_prefix(png_text::SIGNATURE) {
            Some(chunks) => Self::from_text(&png_text::read(chunks)?, variations),
            None => Self::from_text(bytes, variations),
        }
    }

    fn from_text(bytes: &[u8], variations: &Variations) -> Result<Self> {
        check_size(bytes.len() as u64)?;
        let (text, syntax) = syntax::identify(bytes)?;
        let mut file = match syntax {
            Syntax::Ron => native::read(&text)?,
            Syntax::Flam3 => flam3::read(&text, variations)?,
            Syntax::Chaotica => flam3::chaotica::read(&text, variations)?,
            Syntax::Fractint => fractint::read(&text)?,
        };
        let names_files = file.set.as_ref().is_some_and(|set| !set.files.is_empty());
        ensure(file.entries() > 0 || names_files, || "the file holds no flames".into())?;
        if syntax == Syntax::Ron {
            file.artworks.iter_mut().for_each(|artwork| flam3::revive(artwork, variations));
        }
        file.warnings.extend(flam3::unsupported_warnings(&file.artworks));
        // A lock may name a parameter of one of the file's own variations. One that does not compile
        // is reported by whoever registers it.
        let mut known = variations.clone();
        if !file.nodes.is_empty()
            || file.artworks.iter().flat_map(|artwork| &artwork.flames).any(Flame::has_locks)
        {
            _ = file.register(&mut known);
        }
        for (index, artwork) in file.artworks.iter().enumerate() {
            let warnings = lock_warnings(artwork, &known).into_iter();
            file.warnings.extend(warnings.map(|warning| format!("flame {index}: {warning}")));
        }
        Ok(file)
    }

    /// The text of a `.flame.ron`, which reads back to exactly these numbers.
    ///
    /// # Errors
    /// Refuses what could not be read back; see [`Artwork::validate`].
    pub fn to_ron(&self) -> Result<String> {
        if self.fps.is_some() { recording::write(self) } else { native::write(self) }
    }

    /// flam3's XML, and a line for each way in which flam3's picture of it differs from ours.
    ///
    /// A flame that came from XML reads back equal. Any other becomes the nearest that flam3 has.
    ///
    /// # Errors
    /// Refuses what could not be read back; see [`Artwork::validate`].
    pub fn to_flam3(&self) -> Result<(String, Vec<String>)> {
        self.without_shapes(flam3::write)
    }

    /// The curves and L-systems of its one composition as SVG, and a line for each other layer.
    ///
    /// # Errors
    /// If it has several compositions, or no such layer.
    pub fn to_svg(&self) -> Result<(String, Vec<String>)> {
        self.without_shapes(svg::write)
    }

    fn without_shapes(&self, write: impl Fn(&[Artwork]) -> Result<Written>) -> Result<Written> {
        const ADVICE: &str = "a shape can be written only as .flame.ron, .obj or .glb";
        ensure(self.shapes.is_empty() || !self.artworks.is_empty(), || ADVICE.into())?;
        let (text, mut losses) = write(&self.artworks)?;
        losses.extend((!self.shapes.is_empty()).then(|| format!("the shapes are left out; {ADVICE}")));
        losses
            .extend(self.set.as_ref().map(|_| "the set is left out, as only a .flame.ron holds one".into()));
        Ok((text, losses))
    }

    /// Writes the file, whole or not at all: as flam3's XML if its name ends in `.flame` or `.flam3`,
    /// as SVG if in `.svg`, and otherwise as a `.flame.ron`. Returns a line for each thing that is lost.
    ///
    /// # Errors
    /// Names the file and the cause. Any old file is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let (text, differences) = self.text_for(path.as_ref())?;
        atomic::write_file(path.as_ref(), |file| Ok(file.write_all(text.as_bytes())?))?;
        Ok(differences)
    }

    /// What [`save`](Self::save) would write under this name.
    #[doc(hidden)]
    pub fn text_for(&self, path: &Path) -> Result<(String, Vec<String>)> {
        let written = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("flame" | "flam3") => self.to_flam3(),
            Some("svg") => self.to_svg(),
            _ => self.to_ron().map(|text| (text, Vec::new())),
        };
        written.map_err(|error| error.in_file(path))
    }

    /// The plugin's `save_picture_with_flame`, for a picture that is not Bevy's.
    #[doc(hidden)]
    pub fn save_picture(&self, picture: &DynamicImage, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        atomic::write_file(path, |file| {
            let format = picture_writer::format_to_write(path)?;
            let ron = (format == ImageFormat::Png).then(|| self.to_ron()).transpose()?;
            picture_writer::write_picture(picture, format, ron.as_deref(), file)
        })
    }
}

/// For a format that has no graph: what it loses of one.
pub(super) fn graph_omission(graph: &Graph) -> Option<String> {
    let names: Vec<String> = graph.nodes.iter().map(|node| format!("`{}`", node.name)).collect();
    let what = match &names[..] {
        [] => format!("the graph, which shows {}, is", graph.output),
        [only] => format!("the node {only} is"),
        all => format!("the nodes {} are", all.join(", ")),
    };
    (!graph.is_empty()).then(|| format!("{what} left out, as only a .flame.ron holds a graph"))
}

fn check_size(bytes: u64) -> Result<()> {
    limits::check("the file's size in bytes", bytes, limits::FILE_BYTES)
}
