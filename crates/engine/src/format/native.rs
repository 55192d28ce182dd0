//! The `.flame.ron` format: a version and a list of compositions. See `docs/reference/file-format.md`.

use std::collections::BTreeMap;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use ron::value::RawValue;
use serde::{Deserialize, Serialize};

use super::{FlameFile, outline, ron_wrappers};
use crate::error::{FlameError, Result, ensure};
use crate::model::{Artwork, Checkpoint, FlameSet, Shape, limits};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<Artworks> {
    version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fps: Option<f32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    learned_from: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    set: Option<FlameSet>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    compositions: Option<Artworks>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shapes: Vec<Shape>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    variations: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    nodes: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    checkpoint: Option<Checkpoint>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    studio: Option<Box<RawValue>>,
}

/// What every version has.
#[derive(Deserialize)]
struct Header {
    version: u32,
}

fn options() -> ron::Options {
    ron::Options::default()
        .with_recursion_limit(limits::NESTING as usize)
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

pub(super) fn read(text: &str) -> Result<FlameFile> {
    outline::check(text)?;
    let parse = |text: &str| options().from_str::<Document<Vec<Artwork>>>(text);
    let document = parse(text).or_else(|_| parse(&ron_wrappers::blanked(text)));
    // A newer file may not parse as this version, and its version is then the better message.
    let version = match &document {
        Ok(document) => document.version,
        Err(_) => options().from_str::<Header>(text).map_or(VERSION, |header| header.version),
    };
    ensure(version == VERSION, || {
        format!("the file has format version {version}, and this release reads version {VERSION}")
    })?;
    let document = document.map_err(|error| {
        FlameError::Syntax { line: error.span.start.line, cause: error.code.to_string() }.about(text)
    })?;
    document.checkpoint.iter().try_for_each(Checkpoint::validate)?;
    document.set.iter().try_for_each(FlameSet::validate)?;
    check_fps(document.fps)?;
    document.compositions.iter().flatten().try_for_each(Artwork::validate)?;
    document.shapes.iter().try_for_each(Shape::validate)?;
    let studio = document.studio.map(|section| section.trim().get_ron().into());
    Ok(FlameFile {
        fps: document.fps,
        learned_from: document.learned_from,
        set: document.set,
        shapes: document.shapes,
        variations: document.variations,
        nodes: document.nodes,
        checkpoint: document.checkpoint,
        studio,
        ..FlameFile::new(document.compositions.unwrap_or_default())
    })
}

/// Reads one entry of `compositions`.
pub(super) fn read_composition(text: &str) -> Result<Artwork> {
    let artworks = read(&format!("(version: {VERSION}, compositions: [{text}])"))?.artworks;
    let only = <[Artwork; 1]>::try_from(artworks).map(|[only]| only);
    only.map_err(|_| FlameError::Invalid("a line of a recording must have one composition".into()))
}

fn check_fps(fps: Option<f32>) -> Result<()> {
    fps.map_or(Ok(()), |fps| {
        ensure(fps > 0.0 && fps.is_finite(), || format!("fps is {fps}; it must be above 0"))
    })
}

/// Writes one entry of `compositions`.
pub(super) fn write_on_one_line(artwork: &Artwork) -> Result<String> {
    artwork.validate()?;
    options().to_string_pretty(artwork, PrettyConfig::new().depth_limit(0)).map_err(FlameError::io)
}

pub(super) fn write(file: &FlameFile) -> Result<String> {
    write_document(file, Some(&file.artworks))
}

pub(super) fn write_without_compositions(file: &FlameFile) -> Result<String> {
    write_document(file, None)
}

fn write_document(file: &FlameFile, compositions: Option<&[Artwork]>) -> Result<String> {
    check_fps(file.fps)?;
    file.set.iter().try_for_each(FlameSet::validate)?;
    compositions.into_iter().flatten().try_for_each(Artwork::validate)?;
    file.shapes.iter().try_for_each(Shape::validate)?;
    let studio = file.studio.as_deref().map(|text| RawValue::from_boxed_ron(text.into())).transpose();
    let studio = studio.map_err(|error| FlameError::Invalid(format!("the studio's section: {error}")))?;
    let document = Document {
        version: VERSION,
        fps: file.fps,
        learned_from: file.learned_from.clone(),
        set: file.set.clone(),
        compositions,
        shapes: file.shapes.clone(),
        variations: file.variations.clone(),
        nodes: file.nodes.clone(),
        checkpoint: file.checkpoint.clone(),
        studio,
    };
    // The depth puts each generator, or each root, on a line of its own.
    let layout = PrettyConfig::new()
        .depth_limit(if file.artworks.is_empty() { 4 } else { 6 })
        .indentor("  ")
        .new_line("\n");
    let text = options().to_string_pretty(&document, layout);
    let text = text.map_err(FlameError::io)? + "\n";
    // Pictures can make a file too large to be read back.
    let nodes = compositions.into_iter().flatten().flat_map(|artwork| artwork.graph.all_nodes());
    if nodes.chain(file.set.iter().flat_map(|set| &set.effects)).any(|node| node.picture.is_some()) {
        limits::check(
            "the file's size in bytes, with its nodes' pictures,",
            text.len() as u64,
            limits::FILE_BYTES,
        )?;
        outline::check(&text)?;
    }
    Ok(text)
}
