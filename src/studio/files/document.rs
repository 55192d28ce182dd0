//! A flame file with its pictures, read and checked, and how it becomes entities.
//!
//! All that can be wrong is found before the scene is touched.

use std::path::{Path, PathBuf};

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;

use super::section::{Link, SavedComposition, SavedKey, SavedMorph, SavedPicture, Section};
use crate::studio::notices::{Outcome, complain, tell};
use crate::studio::pictures::images;
use crate::studio::scene::graph::groups::NodeGroups;
use crate::studio::scene::graph::{self, code, feeds};
use crate::studio::scene::learners::{GROUPS, Idle, RECIPES, Starter};
use crate::studio::scene::morphs::{self, EASES};
use crate::studio::scene::nodes::{self, Formula, Kind, Output, Own, Painted, Places, Source};
use crate::studio::scene::selection::{self, Selection};
use crate::studio::scene::set::{self, SceneSet};
use crate::studio::scene::{edits, history, motifs, shapes, videos, wires};
use crate::{Artwork, FlameError, FlameFile, Groups, Learn, Signals, Variations, VideoOrigin, load_picture};

const LABEL: &str = "adding from a file";

pub struct Document {
    pub file: FlameFile,
    /// Where Save would write: only a `.flame.ron` that is opened whole.
    pub path: Option<PathBuf>,
    /// What to call it where it has no `path`.
    pub name: Option<String>,
    /// Whether the studio made it up for a start.
    is_starter: bool,
    section: Option<Section>,
    /// For each of the section's pictures: its file and its pixels, if it has them.
    pictures: Vec<(Option<PathBuf>, Option<Image>)>,
}

/// Reads a picture, no larger than it is shown. It is never compared at a larger size than that.
pub fn picture(path: &Path) -> Outcome<Image> {
    let mut picture = load_picture(path)?.try_into_dynamic()?;
    if picture.width().max(picture.height()) > images::SIDE {
        picture = picture.thumbnail(images::SIDE, images::SIDE);
    }
    Ok(Image::from_dynamic(picture, true, RenderAssetUsages::MAIN_WORLD))
}

fn painted(rows: &[String]) -> Option<Painted> {
    let width = rows.first()?.len();
    let level = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
    let levels = rows.iter().flat_map(|row| row.as_bytes().chunks(2)).map(level).collect::<Option<_>>()?;
    let is_even = width > 0 && width % 2 == 0 && rows.iter().all(|row| row.len() == width);
    is_even.then(|| Painted { size: UVec2::new(width as u32 / 2, rows.len() as u32), levels })
}

/// Fails on whatever points at nothing.
fn check(section: &Section, file: &FlameFile) -> Outcome {
    let is_there = |link: &Link| match *link {
        Link::Picture(index) => index < section.pictures.len(),
        Link::Composition(index) => index < file.artworks.len(),
        Link::Morph(index) => index < section.morphs.len(),
    };
    let compared = section.compositions.iter().flat_map(|saved| saved.target.into_iter().chain(saved.mask));
    let keys = section.morphs.iter().flat_map(|morph| &morph.keyframes);
    let keyed = keys.filter_map(|key| {
        if let SavedKey::Composition(index) = key { Some(Link::Composition(*index)) } else { None }
    });
    let fed = section.compositions.iter().flat_map(|saved| &saved.feeds).map(|(_, link)| *link);
    let mut links =
        compared.chain(fed).chain(keyed).chain(section.outputs.iter().filter_map(|output| output.source));
    let is_named = |saved: &SavedComposition| {
        RECIPES.iter().any(|recipe| recipe.0 == saved.recipe)
            && saved.frozen.iter().all(|name| GROUPS.iter().any(|group| group.0 == name))
    };
    let is_sound =
        |morph: &SavedMorph| !morph.keyframes.is_empty() && EASES.iter().any(|ease| ease.0 == morph.ease);
    let has_sound_pace = |morph: &SavedMorph| {
        morph.transition.iter().all(|text| text.parse::<crate::Transition>().is_ok())
            && morph.hold.is_none_or(|hold| hold.is_finite() && hold >= 0.0)
            && morph.leg_lengths.iter().all(|&length| length.is_finite() && length > 0.0)
    };
    let is_damaged = |(saved, _): &(SavedPicture, Places)| matches!(saved, SavedPicture::Painted(rows) if painted(rows).is_none());
    let faults = [
        (!links.all(|link| is_there(&link)), "a wire comes from a node that is not there"),
        (!section.compositions.iter().all(is_named), "a recipe or a frozen group is unknown"),
        (!section.morphs.iter().all(is_sound), "a morph has no keyframes, or an unknown ease"),
        (
            !section.morphs.iter().all(has_sound_pace),
            "a morph's transition, hold or length of a leg is damaged",
        ),
        (section.pictures.iter().any(is_damaged), "a painted mask is damaged"),
    ];
    if let Some((_, fault)) = faults.into_iter().find(|fault| fault.0) {
        return Err(format!("in the studio's section: {fault}").into());
    }
    Ok(section.artworks().try_for_each(|artwork| artwork.validate())?)
}

impl Document {
    pub fn of(file: FlameFile) -> Box<Self> {
        Box::new(Self {
            file,
            path: None,
            name: None,
            is_starter: false,
            section: None,
            pictures: Vec::new(),
        })
    }

    pub fn starter(artwork: Artwork) -> Box<Self> {
        Box::new(Self { is_starter: true, ..*Self::of(FlameFile::new([artwork])) })
    }

    /// A file, or the one entry that `FILE#N` names.
    pub fn load(path: &Path) -> Outcome<Box<Self>> {
        if let (pack, Some(index)) = FlameFile::split_index(path) {
            let entry = FlameFile::load(pack)?.entry(index).map_err(|error| error.in_file(pack))?;
            return Ok(Self::of_entry(entry, &super::stem(pack), index));
        }
        let mut document = Self::of(FlameFile::load(path)?);
        let path = std::path::absolute(path)?;
        document.name = Some(super::stem(&path));
        for name in document.file.set.iter_mut().flat_map(|set| &mut set.files) {
            *name = path.with_file_name("").join(&*name).to_string_lossy().into();
        }
        if let Some(text) = &document.file.studio {
            let section =
                Section::read(text).and_then(|section| check(&section, &document.file).map(|()| section));
            let section = section.map_err(|error| FlameError::Invalid(error.to_string()).in_file(&path))?;
            for (saved, _) in &section.pictures {
                let file = if let SavedPicture::File(name) | SavedPicture::Video(name) = saved {
                    Some(path.with_file_name("").join(name))
                } else {
                    None
                };
                let is_still = matches!(saved, SavedPicture::File(_));
                let image = file.as_deref().filter(|_| is_still).map(picture).transpose();
                let image = image.map_err(|error| document.file.warnings.push(error.to_string()));
                document.pictures.push((file, image.ok().flatten()));
            }
            document.section = Some(section);
        }
        document.path = super::has_ending(&path, &["ron"]).then_some(path);
        Ok(document)
    }

    /// Makes an autosave the file that it stands for.
    pub fn recovered(mut self: Box<Self>) -> Box<Self> {
        self.path = self.section.as_ref().and_then(|section| section.origin.as_ref()).map(PathBuf::from);
        self
    }

    /// Whether it is a collection to pick from, and not one piece of work.
    pub fn is_pack(&self) -> bool {
        self.section.is_none()
            && self.file.set.is_none()
            && self.file.artworks.len() > 1
            && self.file.shapes.is_empty()
    }

    /// One flame of a pack.
    pub fn pick(&self, index: usize) -> Box<Self> {
        let mut file = FlameFile::new(self.file.artworks.get(index).cloned());
        file.variations.clone_from(&self.file.variations);
        file.nodes.clone_from(&self.file.nodes);
        let lacking: Vec<&str> = file
            .artworks
            .iter()
            .flat_map(|artwork| &artwork.flames)
            .flat_map(|flame| flame.unsupported())
            .collect();
        file.warnings = Vec::from_iter(
            (!lacking.is_empty()).then(|| format!("Kept, but not drawn: {}.", lacking.join(", "))),
        );
        Self::of_entry(file, self.name.as_deref().unwrap_or("flame"), index)
    }

    fn of_entry(entry: FlameFile, pack_name: &str, index: usize) -> Box<Self> {
        // Never the pack's own name, which would invite saving over it.
        Box::new(Self { name: Some(format!("{pack_name}-{}", index + 1)), ..*Self::of(entry) })
    }

    /// The app's variations with the file's own, if they are all that it needs.
    pub fn registry(&self, world: &World) -> Outcome<Variations> {
        let mut registry = world.resource::<Variations>().clone();
        self.file.register(&mut registry)?;
        let others = self.section.iter().flat_map(Section::artworks);
        self.file.artworks.iter().cloned().chain(others).try_for_each(|artwork| registry.check(&artwork))?;
        Ok(registry)
    }

    /// Takes the place of all that the studio has made.
    pub fn open(self, world: &mut World) -> Outcome {
        *world.resource_mut() = self.registry(world)?;
        for entity in nodes::all::<Own>(world) {
            // A layer that a game's composition was given stays with it.
            if nodes::composition_of(world, entity).is_none() {
                let _ = world.try_despawn(entity);
            }
        }
        set::end_rehearsal(world);
        *world.resource_mut() = Selection::default();
        let (is_arranged, is_starter) = (self.section.is_some(), self.is_starter);
        if let Some(set) = self.file.set.clone() {
            history::spawn_unrecorded(world, SceneSet(set));
        }
        let first = self.spawn(world);
        if let Some(first) = first.filter(|_| is_starter) {
            world.entity_mut(first).insert(Starter);
        }
        if !is_arranged && first.is_some() {
            history::spawn_unrecorded(world, Output { source: first, long_side: edits::OUTPUT_SIDE });
        }
        Ok(())
    }

    /// Joins the scene.
    pub fn add(self, world: &mut World) -> Outcome {
        *world.resource_mut() = self.registry(world)?;
        self.spawn(world);
        Ok(())
    }

    /// Returns the first composition, which it selects.
    fn spawn(self, world: &mut World) -> Option<Entity> {
        let add = |mut artwork: Artwork| {
            artwork.flames.iter_mut().for_each(motifs::mark_unplaced);
            edits::add_composition(world, artwork)
        };
        let compositions: Vec<Entity> = self.file.artworks.into_iter().map(add).collect();
        let mut places = self.section.iter().flat_map(|section| section.shapes.clone());
        for shape in self.file.shapes {
            let entity = shapes::add(world, shape);
            world.entity_mut(entity).insert(places.next().unwrap_or_default());
        }
        if let Some(section) = self.section {
            let mut spawned = Spawned { compositions: compositions.clone(), ..default() };
            spawned.fill(world, section, self.pictures);
        }
        match &self.file.warnings[..] {
            [] => tell(world, ""),
            warnings => complain(world, warnings.join("\n")),
        }
        compositions.first().inspect(|&&first| selection::select(world, Kind::Composite.of(first))).copied()
    }
}

#[derive(Default)]
struct Spawned {
    compositions: Vec<Entity>,
    pictures: Vec<Entity>,
    morphs: Vec<Entity>,
}

impl Spawned {
    fn node(&self, link: Link) -> nodes::Node {
        match link {
            Link::Picture(index) => Kind::Picture.of(self.pictures[index]),
            Link::Composition(index) => Kind::Composite.of(self.compositions[index]),
            Link::Morph(index) => Kind::Morph.of(self.morphs[index]),
        }
    }

    fn fill(&mut self, world: &mut World, section: Section, pictures: Vec<(Option<PathBuf>, Option<Image>)>) {
        for ((saved, places), (path, pixels)) in section.pictures.into_iter().zip(pictures) {
            let origin = match saved {
                SavedPicture::Video(_) => path.clone().map(VideoOrigin::File),
                SavedPicture::Camera(index) => Some(VideoOrigin::Camera(index)),
                _ => None,
            };
            if let Some(node) = origin.map(|origin| videos::node(world, origin)) {
                self.pictures.push(history::spawn(world, (node, places), LABEL));
                continue;
            }
            let image = match (&saved, pixels) {
                (SavedPicture::Asset(path), _) if bevy::asset::AssetPath::try_parse(path).is_ok() => {
                    world.resource::<AssetServer>().load(path.clone())
                }
                (_, Some(pixels)) => world.resource_mut::<Assets<Image>>().add(pixels),
                (_, None) => world.resource::<Assets<Image>>().reserve_handle(),
            };
            let entity = history::spawn(world, (Source { image, path }, places), LABEL);
            if let SavedPicture::Painted(rows) = saved {
                painted(&rows).into_iter().for_each(|levels| _ = world.entity_mut(entity).insert(levels));
            }
            self.pictures.push(entity);
        }
        for saved in section.morphs {
            let entity = self.morph(world, saved);
            self.morphs.push(entity);
        }
        for (saved, &entity) in section.compositions.into_iter().zip(&self.compositions) {
            let settings = self.settings(world, &saved);
            for (layer, places) in nodes::layers(world, entity).into_iter().zip(saved.layers) {
                world.entity_mut(layer).insert(places);
            }
            world.entity_mut(entity).insert((saved.places, Idle(settings), NodeGroups(saved.groups)));
            saved.feeds.into_iter().for_each(|(name, link)| _ = self.feed(world, entity, &name, link));
        }
        for (kind, draft) in section.nodes {
            code::keep(world, &kind);
            draft.into_iter().for_each(|text| _ = code::write(world, &kind, text));
        }
        section.spare_flames.into_iter().for_each(|spare| _ = history::spawn(world, spare, LABEL));
        for saved in section.variations {
            let entity = edits::keep_formula(world, &saved.name, LABEL);
            world.entity_mut(entity).insert((Formula { name: saved.name, draft: saved.draft }, saved.places));
        }
        for saved in section.outputs {
            let source = saved.source.map(|link| self.node(link)).filter(|node| node.kind != Kind::Picture);
            let output = Output { source: source.map(|node| node.entity), long_side: saved.long_side };
            history::spawn(world, (output, saved.places), LABEL);
        }
    }

    /// An effect whose wire cannot be made keeps the picture that it was saved with.
    fn feed(&self, world: &mut World, owner: Entity, name: &str, link: Link) -> Option<()> {
        let (from, effect) = (self.node(link), graph::named(world, owner, name)?);
        let node_type = graph::node_type(world, effect).filter(|&it| feeds::input_name(it).is_some())?;
        wires::check_cycle(world, from.entity, owner).ok()?;
        let feed = feeds::from_node(world, from, node_type).ok()?;
        feeds::set(world, effect, Some(feed));
        Some(())
    }

    fn morph(&self, world: &mut World, saved: SavedMorph) -> Entity {
        let key = |key: SavedKey| match key {
            SavedKey::Composition(index) => morphs::live(world, self.compositions[index]),
            SavedKey::Still(artwork) => Some(morphs::still(world, *artwork)),
        };
        let (mut keyframes, picture) = morphs::bundle(saved.keyframes.into_iter().filter_map(key));
        let motion = &mut keyframes.motion;
        (_, motion.easing, motion.smooth) =
            EASES.into_iter().find(|ease| ease.0 == saved.ease).unwrap_or(EASES[0]);
        (motion.looping, motion.turns, keyframes.seconds) = (saved.looping, saved.turns, saved.seconds);
        keyframes.motion.hold = saved.hold.unwrap_or(0.0);
        keyframes.transition = saved.transition.and_then(|text| text.parse().ok()).unwrap_or_default();
        keyframes.leg_lengths = saved.leg_lengths;
        history::spawn(world, (keyframes, picture, saved.places, Signals::new(saved.signals)), LABEL)
    }

    fn settings(&self, world: &World, saved: &SavedComposition) -> Learn {
        let image = |link: Option<Link>| nodes::image_of(world, self.node(link?)).cloned();
        let mut settings = Learn::from_image(image(saved.target).unwrap_or_default());
        settings.mask = image(saved.mask);
        settings.recipe = RECIPES.into_iter().find(|recipe| recipe.0 == saved.recipe).unwrap_or(RECIPES[0]).1;
        let frozen = GROUPS.into_iter().filter(|group| saved.frozen.iter().any(|name| name == group.0));
        settings.frozen = frozen.fold(Groups::NONE, |all, group| all | group.1);
        (settings.steps, settings.seconds) = (saved.steps, saved.seconds);
        (settings.resolution, settings.samples, settings.generators) =
            (saved.resolution, saved.samples, saved.generators);
        (settings.filigree, settings.mobility, settings.seed) = (saved.filigree, saved.mobility, saved.seed);
        settings.trails = saved.trails.unwrap_or(0.0);
        settings
    }
}
