//! The code and the manual keep the order that `docs/architecture.md` gives.
//!
//! Sources are read as text, so this needs neither Bevy nor any feature.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::repository;

const ENGINE: &str = "crates/engine/src";
const PLUGIN: &str = "src";

/// The modules of each crate from the bottom up. Each may use only those in earlier rows. Between the engine, the
/// commands and the plugin, Cargo holds the order.
const LAYERS: &[(&str, &[&[&str]])] = &[
    (
        ENGINE,
        &[
            &["error", "math", "sync"],
            &["model"],
            &["variation"],
            &["gradients", "loops", "numbers", "solid"],
            &["format"],
            &["plan"],
            &["cpu", "gpu", "signals"],
            &["graph", "warp"],
            &["passes"],
            &["chaos_game"],
            &["jobs"],
            &["draw", "morph", "motifs"],
            &["learn", "checkup", "random"],
            &["layers"],
            &["in_bevy"],
        ],
    ),
    (PLUGIN, &[&["gpu", "pictures"], &["scene"], &["studio"], &["tests"]]),
];

/// The one name that any row may use. It lists the kinds of layer, whose folders hold their own data.
const REGISTRY: &str = "Figure";

/// The names from a crate's root to a module or an item.
type Route = Vec<String>;

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { files(&path, extension) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|its| its == extension)).collect()
}

/// The length of the comment, string or character that `text` starts with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through =
        |start: usize, end: &str| text[start..].find(end).map_or(text.len(), |at| start + at + end.len());
    let raw = text.trim_start_matches(['b', 'c']).strip_prefix('r');
    if let Some((hashes, rest)) = raw.and_then(|rest| rest.split_once('"'))
        && hashes.bytes().all(|byte| byte == b'#')
    {
        return Some(through(text.len() - rest.len(), &format!("\"{hashes}")));
    }
    let mut characters = text.chars();
    match [characters.next()?, characters.next()?, characters.next().unwrap_or(' ')] {
        ['/', '/', _] => Some(through(2, "\n")),
        ['/', '*', _] => Some(through(2, "*/")),
        ['\'', '\\', _] => Some(through(3, "'")),
        ['\'', character, '\''] => Some(2 + character.len_utf8()),
        ['"', ..] => {
            let mut end = 1;
            while text.as_bytes()[end] != b'"' {
                end += if text.as_bytes()[end] == b'\\' { 2 } else { 1 };
            }
            Some(end + 1)
        }
        _ => None,
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The names and punctuation of some Rust, with `::` as one token.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let skipped = comment_or_literal(text).or(first.is_whitespace().then_some(first.len_utf8()));
        let name = text.find(|character| !is_in_name(character)).unwrap_or(text.len());
        let length = if text.starts_with("::") { 2 } else { name.max(first.len_utf8()) };
        tokens.extend(skipped.is_none().then(|| &text[..length]));
        text = &text[skipped.unwrap_or(length)..];
    }
    tokens
}

/// One path in a source file.
struct Mention {
    route: Route,
    /// The name that a `use` gives it, by which other modules may reach it.
    imported_as: Option<String>,
}

/// Takes a path from `tokens`, and adds it to `found`; or all of those in a group such as `a::{b, c::d}`.
fn take_paths(tokens: &mut &[&str], mut route: Route, is_use: bool, found: &mut Vec<Mention>) {
    while let Some(&token) = tokens.split_off_first() {
        match token {
            "{" => {
                while tokens[0] != "}" {
                    take_paths(tokens, route.clone(), is_use, found);
                    *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
                }
                *tokens = &tokens[1..];
                return;
            }
            "crate" => route.clear(),
            "super" => drop(route.pop()),
            "self" => {}
            name => route.push(name.into()),
        }
        let Some(rest) = tokens.strip_prefix(&["::"]) else { break };
        *tokens = rest;
    }
    let mut name = route.last().cloned();
    if let ["as", alias, rest @ ..] = *tokens {
        (name, *tokens) = (Some((*alias).into()), rest);
    }
    found.push(Mention { route, imported_as: name.filter(|_| is_use) });
}

/// The paths in the source of a module that lead into its own crate, and the modules that it declares.
fn mentions(module: &[String], source: &str) -> Vec<Mention> {
    let all = tokens(source);
    let children: Vec<&str> = all.windows(2).filter(|pair| pair[0] == "mod").map(|pair| pair[1]).collect();
    let (mut rest, mut last, mut found) = (all.as_slice(), "", Vec::new());
    // For each open brace, the module that it starts, if it starts one.
    let mut braces: Vec<Option<String>> = Vec::new();
    while let [token, after @ ..] = rest {
        let is_own = ["crate", "super", "self"].contains(token) || children.contains(token);
        if is_own && last != "::" && (after.starts_with(&["::"]) || (last == "mod" && after[0] == ";")) {
            let here = module.iter().chain(braces.iter().flatten()).cloned().collect();
            take_paths(&mut rest, here, last == "use", &mut found);
        } else {
            match *token {
                "{" => {
                    let before = &all[..all.len() - rest.len()];
                    // In a macro, a module's name may be a variable.
                    let is_module = before.ends_with(&["mod", last]) || before.ends_with(&["mod", "$", last]);
                    braces.push(is_module.then(|| last.into()))
                }
                "}" => drop(braces.pop()),
                _ => {}
            }
            rest = after;
        }
        last = token;
    }
    found
}

/// What each file of a crate mentions, by the file's module.
struct Crate(BTreeMap<Route, Vec<Mention>>);

impl Crate {
    fn new<'a>(sources: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |(file, source): (&str, &str)| {
            let names = file.trim_end_matches(".rs").split(['/', '\\']).map(String::from);
            let route: Route = names.filter(|name| name != "mod" && file != "lib.rs").collect();
            let found = mentions(&route, source);
            (route, found)
        };
        Self(sources.into_iter().map(module).collect())
    }

    fn read(folder: &str) -> Self {
        let folder = repository().join(folder);
        let mut paths = files(&folder, "rs");
        paths.retain(|path| !path.starts_with(folder.join("bin")));
        let sources: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
        let names = paths.iter().map(|path| path.strip_prefix(&folder).unwrap().to_str().unwrap());
        Self::new(names.zip(sources.iter().map(String::as_str)))
    }

    /// The file that a route ends in, and then each to which a re-export passes it on.
    fn files_on(&self, route: &[String]) -> Vec<&Route> {
        let (file, mentions) =
            (0..=route.len()).rev().find_map(|end| self.0.get_key_value(&route[..end])).unwrap();
        let Some((item, rest)) = route[file.len()..].split_first() else { return vec![file] };
        let is_source = |it: &&Mention| {
            !route.starts_with(&it.route)
                && it.imported_as.as_ref().is_some_and(|name| name == item || item == "*")
        };
        let further =
            mentions.iter().filter(is_source).flat_map(|it| self.files_on(&[&it.route, rest].concat()));
        [file].into_iter().chain(further).collect()
    }

    /// A line for each module that has no row, and for each path that leads to its own row or a later one.
    fn uses_against(&self, rows: &[&[&str]]) -> BTreeSet<String> {
        let row = |name: &String| rows.iter().position(|row| row.contains(&name.as_str()));
        let mut faults = BTreeSet::new();
        for (module, mentions) in &self.0 {
            let Some(top) = module.first() else { continue };
            faults.extend(row(top).is_none().then(|| format!("{top} is in no row")));
            for Mention { route, .. } in
                mentions.iter().filter(|it| it.route.last().is_none_or(|it| it != REGISTRY))
            {
                let mut tops = self.files_on(route).into_iter().filter_map(|file| file.first());
                if tops.any(|used| used != top && row(used) >= row(top)) {
                    faults.insert(format!("{} uses {}", module.join("::"), route.join("::")));
                }
            }
        }
        faults
    }

    /// The files of a folder that are in a cycle, or use one. Its `mod.rs` uses each file that it declares.
    fn cycles_in(&self, folder: &[&str]) -> Vec<String> {
        let mut left: BTreeSet<&Route> =
            self.0.keys().filter(|file| file.iter().take(folder.len()).eq(folder)).collect();
        assert!(!left.is_empty(), "there is no {folder:?}");
        while let Some(&lowest) = left.iter().find(|&&file| {
            let mut used = self.0[file].iter().flat_map(|mention| self.files_on(&mention.route));
            used.all(|other| other == file || !left.contains(other))
        }) {
            left.remove(lowest);
        }
        left.into_iter().map(|file| file.join("::")).collect()
    }
}

#[test]
fn imports_point_down() {
    for (folder, rows) in LAYERS {
        assert_eq!(Crate::read(folder).uses_against(rows), BTreeSet::new(), "in {folder}");
    }
}

#[test]
fn the_files_of_flam3s_format_form_no_cycle() {
    assert_eq!(Crate::read(ENGINE).cycles_in(&["format", "flam3"]), [""; 0]);
}

#[test]
fn the_studio_uses_only_the_public_api() {
    let private: Vec<&str> =
        LAYERS.iter().flat_map(|(_, rows)| rows.concat()).filter(|&it| it != "studio").collect();
    for (module, mentions) in
        Crate::read(PLUGIN).0.iter().filter(|(it, _)| it.starts_with(&["studio".into()]))
    {
        for Mention { route, .. } in mentions {
            assert!(!route.first().is_some_and(|top| private.contains(&&**top)), "{module:?} uses {route:?}");
        }
    }
    for file in files(&repository().join("src/studio"), "rs") {
        assert!(!std::fs::read_to_string(&file).unwrap().contains("fractal_flames_engine"), "{file:?}");
    }
}

#[test]
fn an_import_is_seen_however_it_is_spelled() {
    let faults = |source: &str| {
        let root = "mod low; mod high; pub use high::{Thing, Thing as Alias};";
        let files =
            [("lib.rs", root), ("high.rs", ""), ("low/mod.rs", "mod inner;"), ("low/inner.rs", source)];
        Crate::new(files).uses_against(&[&["low"], &["high"]]).len()
    };
    for source in [
        "use crate::high;",
        "use crate::Thing;",
        "use crate::Alias;",
        "use crate::*;",
        "use crate::{low::{self, Own}, high::Thing as Other};",
        "use super::super::high::*;",
        "mod nested { use super::super::super::high::Thing; }",
        "macro_rules! m { ($name:ident) => { mod $name { use super::super::super::high::Thing; } } }",
        r#"fn f<'a>() { g('"', '\'', "\"//"); m!($crate::high::Thing::new::<u8>()) }"#,
    ] {
        assert_eq!(faults(source), 1, "{source}");
    }
    assert_eq!(faults(r##"/* crate::Thing */ const A: &str = r#"" crate::Thing"#; // crate::Thing"##), 0);
}

#[test]
fn a_cycle_is_seen_through_a_folders_own_file() {
    let cycles = |source: &str| {
        let folder = ("folder/mod.rs", "mod a; mod b; pub use a::A; fn shared() {}");
        let files = [
            ("lib.rs", "mod folder; pub use folder::A;"),
            folder,
            ("folder/a.rs", "use super::b;"),
            ("folder/b.rs", source),
        ];
        Crate::new(files).cycles_in(&["folder"]).len()
    };
    assert_eq!(["", "use super::a::A;", "use super::shared;", "use crate::A;"].map(cycles), [0, 3, 3, 3]);
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let prose = page.split("\n```").step_by(2).flat_map(str::lines);
    let mut anchors: Vec<String> = Vec::new();
    for heading in prose.filter_map(|line| line.strip_prefix('#')?.trim_start_matches('#').strip_prefix(' '))
    {
        let mut plain = heading.to_lowercase().replace(' ', "-");
        plain.retain(|character| is_in_name(character) || character == '-');
        let mut spellings =
            std::iter::once(plain.clone()).chain((1..).map(|count| format!("{plain}-{count}")));
        anchors.extend(spellings.find(|anchor| !anchors.contains(anchor)));
    }
    anchors
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let mut faults = Vec::new();
    for page in files(&repository().join("docs"), "md").into_iter().chain([repository().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor =
                || anchors(&std::fs::read_to_string(&target).unwrap()).iter().any(|it| it == anchor);
            if !target.is_file() || !(anchor.is_empty() || has_anchor()) {
                faults.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}
