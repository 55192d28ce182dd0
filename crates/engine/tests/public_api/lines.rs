//! The lines of the listing. Each stands alone, so that a changed one says what has changed.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Fields, FnArg, ImplItem, Item, ItemImpl, Pat, Signature, TraitItem, Type};

use super::source::{Attributes, PLUGIN, Place, Source, header, is_public, joined};
use super::tokens::text;

type Gates = BTreeSet<String>;

/// In the order in which they are listed under a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Definition,
    Data,
    Members,
    Traits,
}

/// The first path by which users can name an item, and the gates on the way there.
#[derive(Clone)]
struct Export {
    path: String,
    gates: Gates,
}

struct Listing<'a> {
    source: &'a Source,
    exports: BTreeMap<Place, Export>,
    /// By the type or the module that they belong to.
    paragraphs: BTreeMap<String, BTreeSet<(Section, String)>>,
}

pub fn of_package(repository: &Path, source: &Source) -> String {
    let mut listing = Listing { source, exports: BTreeMap::new(), paragraphs: BTreeMap::new() };
    listing.find_exports();
    for (place, module) in &source.modules {
        for item in &module.items {
            match item {
                Item::Impl(block) => listing.add_impl(place, block),
                item => listing.add_item(place, item),
            }
        }
    }
    let paragraphs =
        listing.paragraphs.into_values().map(|lines| lines.into_iter().map(|line| line.1).collect());
    let features = features(&std::fs::read_to_string(repository.join("Cargo.toml")).unwrap());
    [features].into_iter().chain(paragraphs).collect::<Vec<String>>().join("\n")
}

/// Each feature, with those of the same package that it turns on.
fn features(manifest: &str) -> String {
    let table = manifest.lines().skip_while(|line| *line != "[features]").skip(1);
    let table: String =
        table.take_while(|line| !line.starts_with('[')).flat_map(|line| line.split('#').next()).collect();
    let line = |(name, list): (&str, &str)| {
        let own = list.split('"').skip(1).step_by(2).filter(|entry| !entry.contains([':', '/']));
        format!("feature {} = [{}]\n", name.trim(), Vec::from_iter(BTreeSet::from_iter(own)).join(", "))
    };
    BTreeSet::from_iter(table.split(']').filter_map(|entry| entry.split_once('=')).map(line))
        .into_iter()
        .collect()
}

fn function(path: &str, signature: &Signature) -> String {
    let argument = |argument: &FnArg| match argument {
        FnArg::Receiver(own) if own.reference.is_none() && own.colon_token.is_none() => "self".into(),
        FnArg::Receiver(own) => text(own),
        // A `mut` or a pattern is the body's affair.
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(name) => format!("{}: {}", name.ident, text(&typed.ty)),
            _ => format!("_: {}", text(&typed.ty)),
        },
    };
    let arguments: Vec<String> = signature.inputs.iter().map(argument).collect();
    let Signature { constness, asyncness, unsafety, generics, output, .. } = signature;
    let bounds = &generics.where_clause;
    let [start, end] = [quote!(#constness #asyncness #unsafety fn), quote!(#output #bounds)].map(text);
    format!("{start} {path}{}({}) {end}", text(generics), arguments.join(", ")).trim_end().into()
}

fn names_in(tokens: TokenStream) -> Vec<String> {
    let names = |token| match token {
        TokenTree::Group(group) => names_in(group.stream()),
        TokenTree::Ident(name) => vec![name.to_string()],
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(names).collect()
}

impl Listing<'_> {
    fn add(&mut self, paragraph: &str, section: Section, mut line: String, notes: &[String], gates: &Gates) {
        if !notes.is_empty() {
            line += &format!(" ({})", notes.join(", "));
        }
        line.extend(gates.iter().map(|gate| format!(" [{gate}]")));
        self.paragraphs.entry(paragraph.into()).or_default().insert((section, line + "\n"));
    }

    /// Adds a line under a type, unless these attributes hide it.
    fn add_member(&mut self, owner: &Export, section: Section, line: String, attributes: &[Attribute]) {
        let attributes = Attributes::of(attributes);
        if attributes.is_shown() {
            self.add(&owner.path, section, line, &attributes.notes, &(&owner.gates | &attributes.gates));
        }
    }

    /// Goes breadth first, so that an item is listed under its shortest path.
    fn find_exports(&mut self) {
        let source = self.source;
        let mut modules = VecDeque::from([(vec![PLUGIN.to_owned()], String::new(), Gates::new())]);
        while let Some((module, prefix, gates)) = modules.pop_front() {
            let names = source.modules[&module].names.iter();
            for name in names.filter(|name| name.is_public && name.attributes.is_shown()) {
                let (path, gates) = (format!("{prefix}{}", name.name), &gates | &name.attributes.gates);
                let place = match &name.import {
                    Some(import) => source.resolve(&module, import),
                    None => Some(joined(&module, &name.name)),
                };
                match place {
                    Some(place) if name.name == "*" => modules.push_front((place, prefix.clone(), gates)),
                    Some(place) if !self.exports.contains_key(&place) => {
                        if source.modules.contains_key(&place) {
                            modules.push_back((place.clone(), format!("{path}::"), gates.clone()));
                        }
                        self.exports.insert(place, Export { path, gates });
                    }
                    // It has another name already, or is another crate's.
                    place => {
                        let first = place.map(|place| self.exports[&place].path.clone());
                        let line = format!(
                            "use {path} = {}",
                            first.unwrap_or_else(|| name.import.as_ref().unwrap().join("::"))
                        );
                        self.add(prefix.trim_end_matches(':'), Section::Members, line, &[], &gates);
                    }
                }
            }
        }
    }

    fn add_item(&mut self, module: &Place, item: &Item) {
        let Some((name, _, attributes)) = header(item) else { return };
        let mut attributes = Attributes::of(attributes);
        let Some(mut export) =
            self.exports.get(&joined(module, name)).filter(|_| attributes.is_shown()).cloned()
        else {
            return;
        };
        export.gates.extend(&self.source.modules[module].gates | &attributes.gates);
        let path = export.path.as_str();
        let (mut paragraph, mut section) = (path, Section::Definition);
        if matches!(item, Item::Const(_) | Item::Static(_) | Item::Fn(_) | Item::Type(_)) {
            (paragraph, section) =
                (path.rsplit_once("::").map_or("", |(module, _)| module), Section::Members);
        }
        let line = match item {
            Item::Mod(_) => format!("mod {path}"),
            Item::Const(item) => format!("const {path}: {}", text(&item.ty)),
            Item::Static(item) => format!("static {path}: {}", text(&item.ty)),
            Item::Fn(item) => function(path, &item.sig),
            Item::Type(item) => format!("type {path}{} = {}", text(&item.generics), text(&item.ty)),
            Item::Struct(item) => {
                let is_open =
                    |field: &syn::Field| is_public(&field.vis) && Attributes::of(&field.attrs).is_shown();
                // Users cannot build a `non_exhaustive` one anyway, so there a private field changes nothing.
                if !item.fields.iter().all(is_open) && !attributes.notes.contains(&"non_exhaustive".into()) {
                    attributes.notes.push("with private fields".into());
                }
                for (name, field) in
                    item.fields.members().zip(&item.fields).filter(|(_, field)| is_open(field))
                {
                    let line = format!("field {path}::{}: {}", text(name), text(&field.ty));
                    self.add_member(&export, Section::Data, line, &field.attrs);
                }
                format!("struct {path}{}", text(&item.generics))
            }
            Item::Enum(item) => {
                for variant in
                    item.variants.iter().filter(|variant| Attributes::of(&variant.attrs).is_shown())
                {
                    let path = format!("{path}::{}", variant.ident);
                    let field = |field: &syn::Field| {
                        let syn::Field { ident, colon_token, ty, .. } = field;
                        text(quote!(#ident #colon_token #ty))
                    };
                    let fields = variant.fields.iter().map(field).collect::<Vec<_>>().join(", ");
                    let line = match variant.fields {
                        Fields::Named(_) => format!("variant {path} {{ {fields} }}"),
                        Fields::Unnamed(_) => format!("variant {path}({fields})"),
                        Fields::Unit => format!("variant {path}"),
                    };
                    self.add_member(&export, Section::Data, line, &variant.attrs);
                }
                format!("enum {path}{}", text(&item.generics))
            }
            Item::Trait(item) => {
                for member in &item.items {
                    let TraitItem::Fn(method) = member else {
                        panic!("the listing of the API cannot list `{}`", text(member))
                    };
                    let line = function(&format!("{path}::{}", method.sig.ident), &method.sig);
                    let body = if method.default.is_some() { " { .. }" } else { "" };
                    self.add_member(&export, Section::Members, line + body, &method.attrs);
                }
                let syn::ItemTrait { generics, colon_token, supertraits, .. } = item;
                format!("trait {path}{}", text(quote!(#generics #colon_token #supertraits)))
            }
            _ => return,
        };
        self.add(paragraph, section, line, &attributes.notes, &export.gates);
        // As a written `impl` is, since users cannot tell the two apart.
        for (name, gate) in attributes.derives {
            let name = if name == "SmartDefault" { "Default" } else { &name };
            let gates = export.gates.iter().cloned().chain(gate).collect();
            self.add(path, Section::Traits, format!("impl {name} for {path}"), &[], &gates);
        }
    }

    fn add_impl(&mut self, module: &Place, block: &ItemImpl) {
        let (source, attributes) = (self.source, Attributes::of(&block.attrs));
        let place = |path: &syn::Path| {
            source
                .resolve(module, &path.segments.iter().map(|step| step.ident.to_string()).collect::<Vec<_>>())
        };
        let (own, mut others) = match &*block.self_ty {
            Type::Path(own) => {
                (place(&own.path), own.path.segments.last().unwrap().arguments.to_token_stream())
            }
            other => (None, other.to_token_stream()),
        };
        let name = block.trait_.as_ref().map(|(_, name, _)| name);
        others.extend(name.map(|name| name.segments.last().unwrap().arguments.to_token_stream()));
        let others = names_in(others).into_iter().filter(|name| name.starts_with(char::is_uppercase));
        let others = others.filter_map(|name| source.resolve(module, &[name]));
        // Users can rely on it only if they can name all of ours that it does. It is listed under the first.
        let ours = own.iter().cloned().chain(name.and_then(place)).chain(others);
        let exports: Option<Vec<Export>> = ours.map(|place| self.exports.get(&place).cloned()).collect();
        let Some(mut owner) = exports.into_iter().flatten().next().filter(|_| attributes.is_shown()) else {
            return;
        };
        owner.gates.extend(&source.modules[module].gates | &attributes.gates);
        let Some(name) = name else { return self.add_members(module, &owner, &block.items) };

        let own = if own.is_some() { owner.path.clone() } else { text(&block.self_ty) };
        let mut line = format!("impl{} {} for {own}", text(&block.generics), text(name));
        for item in &block.items {
            if let ImplItem::Type(item) = item {
                line += &format!(" {{ type {} = {} }}", item.ident, text(&item.ty));
            }
        }
        self.add_member(&owner, Section::Traits, line, &[]);
    }

    fn add_members(&mut self, module: &Place, owner: &Export, members: &[ImplItem]) {
        for member in members {
            match member {
                ImplItem::Fn(method) if is_public(&method.vis) => {
                    let line = function(&format!("{}::{}", owner.path, method.sig.ident), &method.sig);
                    self.add_member(owner, Section::Members, line, &method.attrs);
                }
                ImplItem::Const(constant) if is_public(&constant.vis) => {
                    let line = format!("const {}::{}: {}", owner.path, constant.ident, text(&constant.ty));
                    self.add_member(owner, Section::Members, line, &constant.attrs);
                }
                ImplItem::Macro(call) => {
                    let output = self.source.output(module, &call.mac);
                    let block: ItemImpl = syn::parse_quote!(impl Owner { #output });
                    self.add_members(module, owner, &block.items);
                }
                _ => {}
            }
        }
    }
}
