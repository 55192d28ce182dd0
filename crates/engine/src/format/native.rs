//! The `.flame.ron` format: a version and a list of compositions. See `docs/reference/file-format.md`.

use std::collections::BTreeMap;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use ron::value::RawValue;
use serde::{Deserialize, Serialize};

use super::{FlameFile, outline, ron_wrappers};
use crate::error::{FlameError, Result, ensure};
use crate::model::{Artwork, Checkpoint, Shape, limits};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<Artworks> {
    version: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    learned_from: Vec<String>,
    #[serde(default)]
    compositions: Artworks,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shapes: Vec<Shape>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    variations: BTreeMap<String, String>,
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
    document.compositions.iter().try_for_each(Artwork::validate)?;
    document.shapes.iter().try_for_each(Shape::validate)?;
    let studio = document.studio.map(|section| section.trim().get_ron().into());
    Ok(FlameFile {
        learned_from: document.learned_from,
        shapes: document.shapes,
        variations: document.variations,
        checkpoint: document.checkpoint,
        studio,
        ..FlameFile::new(document.compositions)
    })
}

pub(super) fn write(file: &FlameFile) -> Result<String> {
    file.artworks.iter().try_for_each(Artwork::validate)?;
    file.shapes.iter().try_for_each(Shape::validate)?;
    let studio = file.studio.as_deref().map(|text| RawValue::from_boxed_ron(text.into())).transpose();
    let studio = studio.map_err(|error| FlameError::Invalid(format!("the studio's section: {error}")))?;
    let document = Document {
        version: VERSION,
        learned_from: file.learned_from.clone(),
        compositions: &file.artworks,
        shapes: file.shapes.clone(),
        variations: file.variations.clone(),
        checkpoint: file.checkpoint.clone(),
        studio,
    };
    // The depth puts each generator, or each root, on a line of its own.
    let layout = PrettyConfig::new()
        .depth_limit(if file.artworks.is_empty() { 4 } else { 6 })
        .indentor("  ")
        .new_line("\n");
    let text = options().to_string_pretty(&document, layout);
    text.map(|text| text + "\n").map_err(FlameError::io)
}
