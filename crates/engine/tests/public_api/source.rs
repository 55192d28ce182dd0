//! The modules of the plugin and of the engine, with their macros expanded, and what each name in them means.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Item, Meta, Token, UseTree, Visibility};

use super::macros::expand;
use super::tokens::text;

pub const PLUGIN: &str = "bevy_fractal_flames";
const ENGINE: &str = "fractal_flames_engine";
/// The plugin always turns on this feature of the engine.
const ALWAYS: &str = "feature = \"bevy\"";
/// Only the engine's tests turn on this one.
const ONLY_IN_TESTS: &str = "feature = \"toy_kind\"";

/// The path at which a module or an item is defined, from its crate's name on.
pub type Place = Vec<String>;

/// What the attributes of an item say of the API.
#[derive(Clone, Default)]
pub struct Attributes {
    /// It is `#[doc(hidden)]`.
    pub is_hidden: bool,
    /// No user's build has it.
    pub is_absent: bool,
    pub gates: BTreeSet<String>,
    /// Each trait, with the gate of a `cfg_attr` round it.
    pub derives: Vec<(String, Option<String>)>,
    pub notes: Vec<String>,
}

impl Attributes {
    pub fn of(attributes: &[Attribute]) -> Self {
        let mut all = Self::default();
        attributes.iter().for_each(|attribute| all.add(&attribute.meta, None));
        all
    }

    pub fn is_shown(&self) -> bool {
        !self.is_hidden && !self.is_absent
    }

    fn add(&mut self, meta: &Meta, gate: Option<&str>) {
        let list = || meta.require_list()?.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
        let arguments = list().into_iter().flatten().collect::<Vec<Meta>>();
        match (text(meta.path()).as_str(), &arguments[..]) {
            ("doc", [argument]) => self.is_hidden |= argument.path().is_ident("hidden"),
            ("cfg", [condition]) => {
                let condition = text(condition);
                self.is_absent |= condition == "test"
                    || condition == ONLY_IN_TESTS
                    || condition.starts_with("all(test,")
                    || condition == format!("not({ALWAYS})");
                self.gates.extend((condition != ALWAYS).then_some(condition));
            }
            ("cfg_attr", [condition, inner @ ..]) => {
                let gate = Some(text(condition)).filter(|gate| gate != ALWAYS);
                inner.iter().for_each(|meta| self.add(meta, gate.as_deref()));
            }
            ("derive", traits) => {
                self.derives.extend(traits.iter().map(|name| (text(name), gate.map(Into::into))))
            }
            (note @ ("non_exhaustive" | "deprecated"), _) => self.notes.push(note.into()),
            _ => {}
        }
    }
}

/// A name in a module.
pub struct Name {
    /// `*` for all the names of another module.
    pub name: String,
    pub is_public: bool,
    pub attributes: Attributes,
    /// The path of a `use`. Any other name is defined here.
    pub import: Option<Vec<String>>,
}

#[derive(Default)]
pub struct Module {
    pub items: Vec<Item>,
    pub names: Vec<Name>,
    /// Its own, and those of the modules round it.
    pub gates: BTreeSet<String>,
}

#[derive(Default)]
pub struct Source {
    pub modules: BTreeMap<Place, Module>,
    /// The module, the name and the rules of each `macro_rules!`.
    macros: Vec<(Place, Ident, TokenStream)>,
}

pub fn joined(place: &[String], name: impl ToString) -> Place {
    place.iter().cloned().chain([name.to_string()]).collect()
}

pub fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// The name, visibility and attributes of an item that defines a name.
pub fn header(item: &Item) -> Option<(&Ident, &Visibility, &[Attribute])> {
    Some(match item {
        Item::Const(item) => (&item.ident, &item.vis, &item.attrs),
        Item::Enum(item) => (&item.ident, &item.vis, &item.attrs),
        Item::Fn(item) => (&item.sig.ident, &item.vis, &item.attrs),
        Item::Mod(item) => (&item.ident, &item.vis, &item.attrs),
        Item::Static(item) => (&item.ident, &item.vis, &item.attrs),
        Item::Struct(item) => (&item.ident, &item.vis, &item.attrs),
        Item::Trait(item) => (&item.ident, &item.vis, &item.attrs),
        Item::Type(item) => (&item.ident, &item.vis, &item.attrs),
        _ => return None,
    })
}

fn parse(file: &Path) -> Vec<Item> {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{}: {error}", file.display())).items
}

/// Each name that a `use` brings in, with its path.
fn imports(tree: &UseTree, path: &[String]) -> Vec<(String, Vec<String>)> {
    let whole = |last: &Ident| if last == "self" { path.to_vec() } else { joined(path, last) };
    match tree {
        UseTree::Path(step) => imports(&step.tree, &joined(path, &step.ident)),
        UseTree::Group(group) => group.items.iter().flat_map(|tree| imports(tree, path)).collect(),
        UseTree::Name(last) => vec![(whole(&last.ident).pop().unwrap(), whole(&last.ident))],
        UseTree::Rename(last) => vec![(last.rename.to_string(), whole(&last.ident))],
        UseTree::Glob(_) => vec![("*".into(), path.to_vec())],
    }
}

fn names(item: &Item) -> Vec<Name> {
    let named = |name, visibility, attributes, import| Name {
        name,
        is_public: is_public(visibility),
        attributes: Attributes::of(attributes),
        import,
    };
    if let Item::Use(item) = item {
        let all = imports(&item.tree, &[]).into_iter();
        return all.map(|(name, path)| named(name, &item.vis, &item.attrs, Some(path))).collect();
    }
    Vec::from_iter(
        header(item)
            .map(|(name, visibility, attributes)| named(name.to_string(), visibility, attributes, None)),
    )
}

/// The type and the flags of a `bitflags!`. One trait stands for all that it adds to every such type.
fn bitflags(input: &TokenStream) -> Option<TokenStream> {
    let rules = quote! {
        (impl $name:ident: $bits:ty { $($(#[$attribute:meta])* const $flag:ident = $value:expr;)* }) => {
            impl Flags for $name { type Bits = $bits; }
            impl $name { $($(#[$attribute])* pub const $flag: Self = $value;)* }
        };
        ($(#[$attribute:meta])* $visibility:vis struct $name:ident: $bits:ty { $($flags:tt)* }) => {
            $(#[$attribute])* $visibility struct $name($bits);
            bitflags! { impl $name: $bits { $($flags)* } }
        };
    };
    expand(&rules, input)
}

fn mentions_api(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions_api(group.stream()),
        token => ["pub", "impl"].contains(&&*token.to_string()),
    })
}

impl Source {
    pub fn load(repository: &Path) -> Self {
        let mut source = Self::default();
        for (name, folder) in [(PLUGIN, "src"), (ENGINE, "crates/engine/src")] {
            let folder = repository.join(folder);
            source.add(vec![name.into()], parse(&folder.join("lib.rs")), &folder, BTreeSet::new());
        }
        // Only now, as a macro may be defined in a later module than one that uses it.
        for (place, mut module) in std::mem::take(&mut source.modules) {
            module.items = source.expanded(&place, module.items);
            module.names =
                module.items.iter().flat_map(names).filter(|name| !name.attributes.is_absent).collect();
            source.modules.insert(place, module);
        }
        source
    }

    /// Adds a module, and those within it, whose files are in `folder`.
    fn add(&mut self, place: Place, mut items: Vec<Item>, folder: &Path, gates: BTreeSet<String>) {
        for item in &mut items {
            match item {
                Item::Macro(syn::ItemMacro { ident: Some(name), mac, attrs, .. }) => {
                    let is_exported = attrs.iter().any(|attribute| attribute.path().is_ident("macro_export"));
                    assert!(!is_exported, "the listing of the API cannot list the macro `{name}`");
                    self.macros.push((place.clone(), name.clone(), mac.tokens.clone()));
                }
                Item::Mod(inner) if !Attributes::of(&inner.attrs).is_absent => {
                    let folder = folder.join(inner.ident.to_string());
                    let items = inner.content.take().map(|(_, items)| items).unwrap_or_else(|| {
                        let file = folder.with_extension("rs");
                        parse(&if file.exists() { file } else { folder.join("mod.rs") })
                    });
                    let gates = &gates | &Attributes::of(&inner.attrs).gates;
                    self.add(joined(&place, &inner.ident), items, &folder, gates);
                }
                _ => {}
            }
        }
        self.modules.insert(place, Module { items, gates, ..Module::default() });
    }

    fn expanded(&self, module: &Place, items: Vec<Item>) -> Vec<Item> {
        let expand_one = |item| match item {
            Item::Macro(call) if call.ident.is_none() => {
                let file: syn::File = syn::parse2(self.output(module, &call.mac)).unwrap();
                self.expanded(module, file.items)
            }
            item => vec![item],
        };
        items.into_iter().flat_map(expand_one).collect()
    }

    /// What a macro gives. It panics rather than leave out a part of the API.
    pub fn output(&self, module: &Place, call: &syn::Macro) -> TokenStream {
        let name = &call.path.segments.last().unwrap().ident;
        let nearness =
            |place: &Place| (place == module, place.iter().zip(module).take_while(|(a, b)| a == b).count());
        let own =
            self.macros.iter().filter(|(_, own, _)| own == name).max_by_key(|(place, ..)| nearness(place));
        let output = match own {
            Some((.., rules)) => expand(rules, &call.tokens),
            None if name == "bitflags" => bitflags(&call.tokens),
            None => (!mentions_api(call.tokens.clone())).then(TokenStream::new),
        };
        output.unwrap_or_else(|| {
            panic!("the listing of the API cannot expand `{name}!` in {}", module.join("::"))
        })
    }

    /// Where a path that is written in `module` leads, if that is within our two crates.
    pub fn resolve(&self, module: &[String], path: &[String]) -> Option<Place> {
        self.follow(module, path, &mut Vec::new())
    }

    /// `open` has the names that are being looked up, as imports may lead in a circle.
    fn follow(&self, module: &[String], path: &[String], open: &mut Vec<Place>) -> Option<Place> {
        path.iter().try_fold(module.to_vec(), |place, step| match step.as_str() {
            "crate" => Some(place[..1].to_vec()),
            "self" => Some(place),
            "super" => Some(place[..place.len() - 1].to_vec()),
            ENGINE => Some(vec![step.clone()]),
            name => self.look_up(&place, name, open),
        })
    }

    fn look_up(&self, module: &Place, name: &str, open: &mut Vec<Place>) -> Option<Place> {
        let (names, here) = (&self.modules.get(module)?.names, joined(module, name));
        // A function may have the name of a module, and a path goes on only through the module.
        if self.modules.contains_key(&here) {
            return Some(here);
        }
        if open.contains(&here) {
            return None;
        }
        open.push(here.clone());
        let found = match names.iter().find(|own| own.name == name) {
            Some(Name { import: Some(path), .. }) => self.follow(module, path, open),
            Some(_) => Some(here),
            None => names.iter().filter(|own| own.name == "*").find_map(|all| {
                let other = self.follow(module, all.import.as_ref()?, open)?;
                self.look_up(&other, name, open)
            }),
        };
        open.pop();
        found
    }
}
