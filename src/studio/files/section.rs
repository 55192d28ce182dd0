//! The studio's section of a `.flame.ron`, and how the scene is written to it. It is part of the
//! format: see `docs/reference/file-format.md`.

use std::path::Path;

use bevy::prelude::*;
use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use crate::studio::notices::Outcome;
use crate::studio::scene::graph::code::NodeCode;
use crate::studio::scene::graph::groups::{self, NodeGroup};
use crate::studio::scene::graph::{self, feeds};
use crate::studio::scene::learners::{self, GROUPS, RECIPES};
use crate::studio::scene::morphs::{self, EASES};
use crate::studio::scene::nodes::{self, Formula, Kind, Output, Painted, Places, RemovedWhenUnused, Source};
use crate::studio::scene::videos::{self, Footage};
use crate::studio::scene::{set, signals, variants};
use crate::{Artwork, Flame, FlameFile, Keyframes, Shape, Signal, Transition, Variations, limits};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Section {
    /// In an autosave: the file that the work belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    /// One for each of the file's.
    pub compositions: Vec<SavedComposition>,
    pub spare_flames: Vec<(Flame, Places)>,
    pub variations: Vec<SavedVariation>,
    pub pictures: Vec<(SavedPicture, Places)>,
    pub morphs: Vec<SavedMorph>,
    pub outputs: Vec<SavedOutput>,
    /// One for each of the file's.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shapes: Vec<Places>,
    /// The kinds of node that were written here, each with its text if that cannot be used.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<(String, Option<String>)>,
}

/// A node that gives a picture, by its place in its list.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Link {
    Picture(usize),
    Composition(usize),
    Morph(usize),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedComposition {
    pub places: Places,
    pub layers: Vec<Places>,
    pub target: Option<Link>,
    pub mask: Option<Link>,
    pub recipe: String,
    pub frozen: Vec<String>,
    pub steps: Option<u32>,
    pub seconds: Option<f32>,
    pub resolution: Option<u32>,
    pub samples: Option<u32>,
    pub filigree: f32,
    pub mobility: f32,
    pub seed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub generators: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trails: Option<f32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<NodeGroup>,
    /// The wires into its graph from outside, by the name of the node that each ends at.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub feeds: Vec<(String, Link)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedVariation {
    pub name: String,
    pub draft: Option<String>,
    pub places: Places,
}

#[derive(Serialize, Deserialize)]
pub enum SavedPicture {
    /// From the flame file's folder, if it lies in or below that.
    File(String),
    /// A path for Bevy's asset server.
    Asset(String),
    /// Rows of grey levels, two hexadecimal digits each.
    Painted(Vec<String>),
    /// Named as a `File` is.
    Video(String),
    /// One of the computer's cameras, by its number.
    Camera(u32),
}

#[derive(Serialize, Deserialize)]
pub enum SavedKey {
    Composition(usize),
    Still(Box<Artwork>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedMorph {
    pub places: Places,
    pub ease: String,
    pub looping: bool,
    pub turns: i32,
    pub seconds: f32,
    /// As `--transition` takes it, unless it is `auto`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transition: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<f32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leg_lengths: Vec<f32>,
    pub keyframes: Vec<SavedKey>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<Signal>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedOutput {
    pub places: Places,
    pub source: Option<Link>,
    pub long_side: u32,
}

fn options() -> ron::Options {
    ron::Options::default()
        .with_recursion_limit(limits::NESTING as usize)
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

impl Section {
    pub fn read(text: &str) -> Outcome<Self> {
        Ok(options().from_str(text).map_err(|error| format!("in the studio's section: {}", error.code))?)
    }

    /// Those that are not among the file's compositions.
    pub fn artworks(&self) -> impl Iterator<Item = Artwork> {
        let keys = self.morphs.iter().flat_map(|morph| &morph.keyframes);
        let stills = keys.filter_map(|key| {
            if let SavedKey::Still(artwork) = key { Some(Artwork::clone(artwork)) } else { None }
        });
        stills.chain(self.spare_flames.iter().map(|(flame, _)| variants::alone(flame, None)))
    }
}

struct Writer<'w> {
    world: &'w World,
    compositions: Vec<Entity>,
    morphs: Vec<Entity>,
    pictures: Vec<Entity>,
    omissions: Vec<String>,
}

/// The scene as a file at `path`, and a phrase for each thing that a file cannot hold.
pub fn file(world: &World, path: &Path, origin: Option<&Path>) -> Outcome<(FlameFile, Vec<String>)> {
    let folder = std::path::absolute(path)?.with_file_name("");
    let saved = |entity: Entity| Some((entity, (picture(world, entity, &folder)?, places(world, entity))));
    let (entities, pictures) = nodes::all::<Source>(world).into_iter().filter_map(saved).unzip();
    let (compositions, morphs) = (nodes::compositions(world), nodes::all::<Keyframes>(world));
    let shapes = nodes::all::<Shape>(world);
    let mut set = set::get(world).cloned();
    for name in set.iter_mut().flat_map(|set| &mut set.files) {
        *name = Path::new(name).strip_prefix(&folder).unwrap_or(Path::new(name)).to_string_lossy().into();
    }
    if compositions.is_empty() && shapes.is_empty() && set.as_ref().is_none_or(|set| set.files.is_empty()) {
        return Err("There is no composition to save.".into());
    }
    let mut writer = Writer {
        world,
        compositions: compositions.clone(),
        morphs: morphs.clone(),
        pictures: entities,
        omissions: Vec::new(),
    };
    let spare = |entity: Entity| Some((world.get::<Flame>(entity)?.clone(), places(world, entity)));
    let variation = |entity: Entity| {
        let Formula { name, draft } =
            world.get::<Formula>(entity).filter(|_| !nodes::has::<RemovedWhenUnused>(world, entity))?.clone();
        Some(SavedVariation { name, draft, places: places(world, entity) })
    };
    let code = |entity: Entity| {
        let NodeCode { kind, draft } = world.get::<NodeCode>(entity)?.clone();
        Some((kind, draft.map(|(text, _)| text)))
    };
    let section = Section {
        nodes: nodes::all::<NodeCode>(world).into_iter().filter_map(code).collect(),
        origin: origin.map(|path| path.to_string_lossy().into()),
        compositions: compositions.iter().map(|&entity| writer.composition(entity)).collect(),
        spare_flames: nodes::spare_flames(world).into_iter().filter_map(spare).collect(),
        variations: nodes::all::<Formula>(world).into_iter().filter_map(variation).collect(),
        pictures,
        shapes: shapes.iter().map(|&entity| places(world, entity)).collect(),
        morphs: morphs.iter().filter_map(|&entity| writer.morph(entity)).collect(),
        outputs: nodes::all::<Output>(world).into_iter().filter_map(|entity| writer.output(entity)).collect(),
    };
    let registry = world.resource::<Variations>();
    let artworks = compositions.iter().filter_map(|&entity| nodes::artwork(world, entity));
    let mut file = FlameFile::new(artworks);
    file.set = set;
    let mut file = file.with_variations(registry);
    file.shapes.extend(shapes.iter().filter_map(|&entity| world.get::<Shape>(entity)).cloned());
    section.artworks().try_for_each(|artwork| artwork.validate())?;
    let others = FlameFile::new(section.artworks()).with_variations(registry);
    file.variations.extend(others.variations);
    file.nodes.extend(others.nodes);
    let written = section.nodes.iter().map(|(kind, _)| kind);
    file.nodes.extend(written.filter_map(|kind| Some((kind.clone(), registry.node_source(kind)?.into()))));
    let kept = section.variations.iter().map(|saved| &saved.name).filter(|name| !registry.is_built_in(name));
    file.variations.extend(kept.filter_map(|name| Some((name.clone(), registry.source(name)?.into()))));
    let layout = ron::ser::PrettyConfig::new().depth_limit(2).indentor("  ").new_line("\n  ");
    file.studio = Some(options().to_string_pretty(&section, layout)?);
    Ok((file, writer.omissions))
}

fn places(world: &World, entity: Entity) -> Places {
    world.get(entity).cloned().unwrap_or_default()
}

fn picture(world: &World, entity: Entity, folder: &Path) -> Option<SavedPicture> {
    if let Some(Painted { size, levels }) = world.get(entity) {
        let row = |row: &[u8]| row.iter().map(|level| format!("{level:02x}")).collect();
        return Some(SavedPicture::Painted(levels.chunks(size.x as usize).map(row).collect()));
    }
    if let Some(index) = videos::camera(world, entity) {
        return Some(SavedPicture::Camera(index));
    }
    let Source { image, path } = world.get(entity)?;
    let kind = if nodes::has::<Footage>(world, entity) { SavedPicture::Video } else { SavedPicture::File };
    let file =
        path.as_ref().map(|path| kind(path.strip_prefix(folder).unwrap_or(path).to_string_lossy().into()));
    file.or(image.path().map(|path| SavedPicture::Asset(path.to_string())))
}

impl Writer<'_> {
    fn link(&self, entity: Entity) -> Option<Link> {
        let place = |list: &[Entity]| list.iter().position(|&other| other == entity);
        (place(&self.pictures).map(Link::Picture))
            .or(place(&self.compositions).map(Link::Composition))
            .or(place(&self.morphs).map(Link::Morph))
    }

    fn image(&mut self, image: Option<Handle<Image>>) -> Option<Link> {
        let node = nodes::provider(self.world, &image?);
        let link = node.and_then(|node| self.link(node.entity));
        if link.is_none() && !node.is_some_and(|node| nodes::has::<feeds::StandIn>(self.world, node.entity)) {
            let what = if node.is_some_and(|node| node.kind == Kind::Camera) {
                "a camera"
            } else {
                "a picture that has no file"
            };
            self.omissions.push(format!("without the wire from {what}"));
        }
        link
    }

    fn composition(&mut self, entity: Entity) -> SavedComposition {
        let (world, settings) = (self.world, learners::settings(self.world, entity));
        let recipe = RECIPES.iter().find(|(_, recipe)| *recipe == settings.recipe);
        let frozen = GROUPS.iter().filter(|(_, group)| settings.frozen.contains(*group));
        // What feeds an effect is in the file as it is now, so a wire that cannot be saved loses no picture.
        let feed = |effect: nodes::Node| {
            let source = feeds::get(world, effect).and(feeds::source(world, effect))?;
            Some((graph::get(world, effect)?.name.clone(), self.link(source.entity)?))
        };
        SavedComposition {
            feeds: graph::effects(world, entity).filter_map(feed).collect(),
            groups: groups::list(world, entity).to_vec(),
            places: places(world, entity),
            layers: nodes::layers(world, entity).into_iter().map(|layer| places(world, layer)).collect(),
            target: self.image(learners::target(world, entity)),
            mask: self.image(settings.mask.clone()),
            recipe: recipe.unwrap_or(&RECIPES[0]).0.into(),
            frozen: frozen.map(|(name, _)| (*name).into()).collect(),
            steps: settings.steps,
            seconds: settings.seconds,
            resolution: settings.resolution,
            samples: settings.samples,
            filigree: settings.filigree,
            mobility: settings.mobility,
            seed: settings.seed,
            generators: settings.generators,
            trails: Some(settings.trails).filter(|&trails| trails != 0.0),
        }
    }

    fn morph(&self, entity: Entity) -> Option<SavedMorph> {
        let (world, Keyframes { artworks, motion, seconds, transition, leg_lengths, .. }) =
            (self.world, self.world.get(entity)?);
        let key =
            |key: &Handle<Artwork>| match morphs::source(world, key).and_then(|source| self.link(source)) {
                Some(Link::Composition(index)) => Some(SavedKey::Composition(index)),
                _ => world.resource::<Assets<Artwork>>().get(key).cloned().map(Box::new).map(SavedKey::Still),
            };
        let ease =
            EASES.iter().find(|&&(_, easing, smooth)| (easing, smooth) == (motion.easing, motion.smooth));
        Some(SavedMorph {
            places: places(world, entity),
            ease: ease.unwrap_or(&EASES[2]).0.into(),
            looping: motion.looping,
            turns: motion.turns,
            seconds: *seconds,
            transition: (*transition != Transition::Auto).then(|| transition.to_string()),
            hold: Some(motion.hold).filter(|&hold| hold != 0.0),
            leg_lengths: leg_lengths.clone(),
            keyframes: artworks.iter().filter_map(key).collect(),
            signals: signals::list(world, entity).to_vec(),
        })
    }

    fn output(&self, entity: Entity) -> Option<SavedOutput> {
        let &Output { source, long_side } = self.world.get(entity)?;
        Some(SavedOutput {
            places: places(self.world, entity),
            source: source.and_then(|source| self.link(source)),
            long_side,
        })
    }
}
