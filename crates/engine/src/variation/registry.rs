//! The variations that flames can name: those in `shaders/variations`, and a user's own.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, OnceLock};

use super::forms::{FORMS, LISTED};
use super::node_registry::{self, NodeEntry};
use super::{NodeDefinition, VariationDefinition};
use crate::error::{FlameError, Result, ensure, excerpt, nearest};
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Artwork, Flame, Variation};

/// The name and text of each file in `shaders/variations`, listed by the build script.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/variations.rs"));

/// A variation that is compiled when it is first used, so that start-up pays for none.
#[derive(Debug)]
struct Entry {
    text: Cow<'static, str>,
    is_built_in: bool,
    compiled: OnceLock<Result<Arc<VariationDefinition>>>,
    /// The same as a node of a graph.
    distortion: OnceLock<Arc<NodeDefinition>>,
}

impl Entry {
    fn built_in(text: Cow<'static, str>) -> Arc<Self> {
        Arc::new(Self { text, is_built_in: true, compiled: OnceLock::new(), distortion: OnceLock::new() })
    }
}

/// A `pre_` or `post_` form of a built-in variation, which is made when it is first asked for.
fn form(name: &str) -> Option<&'static Arc<Entry>> {
    type Slots = [OnceLock<Option<Arc<Entry>>>; FORMS.len()];
    static MADE: [Slots; BUILT_IN.len()] =
        [const { [const { OnceLock::new() }; FORMS.len()] }; BUILT_IN.len()];
    FORMS.iter().enumerate().find_map(|(slot, form)| {
        let base = name.strip_prefix(form.prefix)?;
        let file = BUILT_IN.iter().position(|file| file.0 == base)?;
        MADE[file][slot]
            .get_or_init(|| form.source(BUILT_IN[file].1).map(|text| Entry::built_in(text.into())))
            .as_ref()
    })
}

/// The registry of the variations that flames can use, and of the nodes that graphs can, by name. It starts with the built-in ones.
///
/// ```
/// # use bevy_fractal_flames::Variations;
/// let mut variations = Variations::default();
/// variations.add("ripple", "
///     override depth: f32 = 0.1;
///     fn variation(p: vec2f, weight: f32) -> vec2f {
///         return weight * (p + depth * sin(8.0 * p.yx));
///     }
/// ")?;
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "bevy", derive(Resource))]
pub struct Variations {
    variations: BTreeMap<String, Arc<Entry>>,
    pub(super) nodes: BTreeMap<String, Arc<NodeEntry>>,
}

impl Default for Variations {
    fn default() -> Self {
        static SHARED: LazyLock<Variations> = LazyLock::new(|| {
            let files = BUILT_IN.iter().map(|&(name, text)| (name.to_owned(), Entry::built_in(text.into())));
            let spelled_out =
                BUILT_IN.iter().filter(|file| file.1.contains("fn variation(")).flat_map(|&(name, text)| {
                    FORMS
                        .iter()
                        .filter(move |form| form.is_in(text))
                        .map(move |form| format!("{}{name}", form.prefix))
                });
            let names = spelled_out.chain(LISTED.map(Into::into));
            let forms = names.filter_map(|name| form(&name).cloned().map(|entry| (name, entry)));
            // A file of that very name comes last, and so wins.
            Variations { variations: forms.chain(files).collect(), nodes: node_registry::built_in() }
        });
        SHARED.clone()
    }
}

impl Variations {
    /// Compiles a variation from WGSL and registers it, in place of any other of that name.
    ///
    /// # Errors
    /// Gives the line and the cause if it does not compile. The registry is then unchanged.
    pub fn add(&mut self, name: impl Into<String>, wgsl: &str) -> Result<()> {
        let name = name.into();
        let definition = VariationDefinition::compile(&name, wgsl).map_err(|error| error.about(wgsl))?;
        let compiled = OnceLock::from(Ok(Arc::new(definition)));
        self.variations.insert(
            name,
            Arc::new(Entry {
                text: wgsl.to_owned().into(),
                is_built_in: false,
                compiled,
                distortion: OnceLock::new(),
            }),
        );
        Ok(())
    }

    fn entry(&self, name: &str) -> Option<&Arc<Entry>> {
        self.variations.get(name).or_else(|| form(name))
    }

    /// Takes over a variation that `other` has compiled.
    #[doc(hidden)]
    pub fn copy(&mut self, name: &str, other: &Self) {
        self.variations.extend(other.variations.get(name).map(|entry| (name.to_owned(), entry.clone())));
    }

    /// The WGSL source of the variation of this name.
    pub fn source(&self, name: &str) -> Option<&str> {
        self.entry(name).map(|entry| &*entry.text)
    }

    /// Whether this variation came with the crate, and has not been replaced.
    pub fn is_built_in(&self, name: &str) -> bool {
        self.entry(name).is_some_and(|entry| entry.is_built_in)
    }

    /// Removes from a flame the parameters that the variation `name` no longer has. Call it after
    /// replacing that variation.
    pub fn prune(&self, name: &str, flame: &mut Flame) {
        let Ok(definition) = self.get(name) else { return };
        let all = flame.all_generators_mut().flat_map(|generator| &mut generator.variations);
        for used in all.filter(|used| used.name == name) {
            used.parameters.retain(|name, _| definition.parameters().any(|(known, _)| known == name));
        }
    }

    /// Every name, in alphabetical order. Of the `pre_` and `post_` forms that each built-in one has, only a few are
    /// listed.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variations.keys().map(String::as_str)
    }

    /// Whether there is a variation of this name.
    pub fn contains(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// The variation of this name.
    ///
    /// # Errors
    /// If there is no such variation. The error suggests the nearest name.
    pub fn get(&self, name: &str) -> Result<Arc<VariationDefinition>> {
        let Some(entry) = self.entry(name) else {
            return Err(FlameError::UnknownVariation {
                name: excerpt(name),
                nearest: nearest(name, self.names()).unwrap_or_default().into(),
            });
        };
        entry.compiled.get_or_init(|| VariationDefinition::compile(name, &entry.text).map(Arc::new)).clone()
    }

    /// The variation of this name, as a node.
    pub(super) fn distortion(&self, name: &str) -> Result<Arc<NodeDefinition>> {
        let variation = self.get(name)?;
        let make = || Arc::new(NodeDefinition::of_variation(name, &variation));
        Ok(self.entry(name).map_or_else(make, |entry| entry.distortion.get_or_init(make).clone()))
    }

    /// The definition that a generator's variation names, which must have the parameters it sets.
    pub(crate) fn resolve(&self, used: &Variation) -> Result<Arc<VariationDefinition>> {
        let definition = self.get(&used.name)?;
        let known: Vec<&str> = definition.parameters().map(|(name, _)| name).collect();
        for name in used.parameters.keys() {
            ensure(known.contains(&name.as_str()), || {
                format!(
                    "`{}` has no parameter `{name}`; its parameters are [{}]",
                    used.name,
                    known.join(", ")
                )
            })?;
        }
        Ok(definition)
    }

    /// Checks that every variation, node and parameter that an artwork uses is registered, and that each wire of its
    /// graph is of the right type.
    ///
    /// # Errors
    /// Names the first that is missing or wrong.
    pub fn check(&self, artwork: &Artwork) -> Result<()> {
        let generators = artwork.flames.iter().flat_map(Flame::all_generators);
        generators
            .flat_map(|generator| &generator.variations)
            .try_for_each(|used| self.resolve(used).map(drop))?;
        self.check_graph(artwork)
    }
}
