//! `flames info`: list what a flame file holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use clap::Args;
use fractal_flames_engine::{
    Artwork, Flame, FlameFile, GraphNode, Input, Number, Shape, Variations, numbers,
};
use serde::Serialize;

use crate::{Result, counted, files, print, usage};

#[derive(Args)]
pub struct Info {
    /// The flame file, or a PNG that holds a flame (FILE#N lists one of its flames)
    file: PathBuf,
    /// List the first flame's numbers, with their paths for --set: all, or those at or within this path
    #[arg(long, value_name = "PATH", num_args = 0..=1, default_missing_value = "")]
    numbers: Option<String>,
    /// Print the list as one JSON object
    #[arg(long)]
    json: bool,
}

/// One entry of the file: what `--index` picks.
#[derive(Default, Serialize)]
struct Entry<'a> {
    name: &'a str,
    size: [u32; 2],
    layers: usize,
    /// Of each layer.
    families: Vec<&'a str>,
    /// Of all layers.
    generators: usize,
    variations: BTreeSet<&'a str>,
    unsupported: BTreeSet<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<ListedGraph<'a>>,
    /// Of a shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    roots: Option<usize>,
}

#[derive(Serialize)]
struct ListedGraph<'a> {
    nodes: Vec<ListedNode<'a>>,
    output: String,
}

#[derive(Serialize)]
struct ListedNode<'a> {
    name: &'a str,
    kind: &'a str,
    inputs: Vec<String>,
    parameters: &'a BTreeMap<String, f32>,
    bypassed: bool,
}

fn wire(input: &Input) -> String {
    if let Input::Node(name) = input { name.clone() } else { input.to_string() }
}

impl<'a> ListedNode<'a> {
    fn new(GraphNode { name, kind, inputs, parameters, is_bypassed, .. }: &'a GraphNode) -> Self {
        Self { name, kind, inputs: inputs.iter().map(wire).collect(), parameters, bypassed: *is_bypassed }
    }

    /// Such as `halo = glow(the composite, radius=0.1)`.
    fn line(&self) -> String {
        let settings = self.parameters.iter().map(|(name, value)| format!("{name}={value}"));
        let arguments: Vec<String> = self.inputs.iter().cloned().chain(settings).collect();
        let state = if self.bypassed { ", bypassed" } else { "" };
        format!("{} = {}({}){state}", self.name, self.kind, arguments.join(", "))
    }
}

impl<'a> Entry<'a> {
    fn new(artwork: &'a Artwork, known: &Variations) -> Self {
        let flames = || artwork.flames.iter();
        let variations: BTreeSet<&str> = flames().flat_map(Flame::variation_names).collect();
        let unknown = variations.iter().copied().filter(|name| !known.contains(name));
        let nodes = &artwork.graph.nodes;
        let unknown =
            unknown.chain(nodes.iter().map(|node| &*node.kind).filter(|kind| known.node(kind).is_err()));
        Self {
            graph: (!artwork.graph.is_empty()).then(|| ListedGraph {
                nodes: nodes.iter().map(ListedNode::new).collect(),
                output: wire(&artwork.graph.output),
            }),
            name: flames().next().map_or("", |flame| &flame.name),
            size: artwork.composition.size.into(),
            layers: artwork.flames.len(),
            families: flames().map(|flame| flame.kind().name()).collect(),
            generators: flames().map(|flame| flame.generators.len()).sum(),
            unsupported: flames().flat_map(Flame::unsupported).chain(unknown).collect(),
            variations,
            roots: None,
        }
    }

    fn of_shape(shape: &'a Shape) -> Self {
        Self {
            name: &shape.name,
            families: vec!["quaternion"],
            roots: Some(shape.roots.len() + 1),
            ..Self::default()
        }
    }

    fn print(&self, index: usize) -> Result<()> {
        let name = if self.name.is_empty() { String::new() } else { format!("{:?}, ", self.name) };
        if let Some(roots) = self.roots {
            return print(format!("{index}: {name}a quaternion Julia set, {}", counted(roots, "root")));
        }
        let [width, height] = self.size;
        let (layers, generators) = (counted(self.layers, "layer"), counted(self.generators, "generator"));
        print(format!("{index}: {name}{width}×{height}, {layers}, {generators}"))?;
        if self.families.iter().any(|&family| family != "flame") {
            print(format!("   families: {}", self.families.join(", ")))?;
        }
        for (title, names) in [("variations", &self.variations), ("unsupported", &self.unsupported)] {
            if !names.is_empty() {
                print(format!("   {title}: {}", names.iter().copied().collect::<Vec<_>>().join(", ")))?;
            }
        }
        let Some(ListedGraph { nodes, output }) = &self.graph else { return Ok(()) };
        print(format!("   graph: {}, showing {output}", counted(nodes.len(), "node")))?;
        nodes.iter().try_for_each(|node| print(format!("      {}", node.line())))
    }
}

impl Info {
    fn list_numbers(&self, path: &str) -> Result<()> {
        let (FlameFile { artworks, shapes, .. }, known) =
            (files::load_one(&self.file, None, "")?, files::variations());
        let of_artworks = artworks.iter().map(|artwork| numbers::list(artwork, path, &known));
        let mut lists = of_artworks.chain(shapes.iter().map(|shape| numbers::list(shape, path, &known)));
        let numbers = lists.next().transpose().map_err(|error| usage(error.to_string()))?.unwrap_or_default();
        if self.json {
            return print(serde_json::json!({ "numbers": numbers }));
        }
        numbers.iter().try_for_each(|Number { path, value, .. }| print(format!("{path}={value}")))
    }

    pub fn run(self) -> Result<()> {
        if let Some(path) = &self.numbers {
            return self.list_numbers(path);
        }
        let (file, known) = (files::load(&self.file, None)?, files::variations());
        let first_index = files::picked(&self.file, None)?.1.unwrap_or(0);
        let entries: Vec<Entry> = file
            .artworks
            .iter()
            .map(|artwork| Entry::new(artwork, &known))
            .chain(file.shapes.iter().map(Entry::of_shape))
            .collect();
        if self.json {
            return print(serde_json::json!({ "flames": entries }));
        }
        (first_index..).zip(&entries).try_for_each(|(index, entry)| entry.print(index))
    }
}
