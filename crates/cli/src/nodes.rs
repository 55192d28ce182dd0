//! `flames nodes`: list the nodes that `--effect` and `--loss` take.

use clap::Args;
use fractal_flames_engine::{NodeParameter, NodeType, Variations};
use serde::Serialize;

use crate::node_flag::VARIATION;
use crate::{Result, print, usage};

#[derive(Args)]
pub struct Nodes {
    /// Print this node's WGSL instead, as a start for one of your own
    #[arg(value_name = "NODE")]
    name: Option<String>,
    /// Print the list as one JSON object
    #[arg(long, conflicts_with = "name")]
    json: bool,
}

/// The headings of the list, in its order.
const GROUPS: [(&str, &[NodeType]); 7] = [
    ("source", &[NodeType::Source, NodeType::Picture, NodeType::Composition, NodeType::Feedback]),
    ("color", &[NodeType::Color]),
    ("filter", &[NodeType::Blur, NodeType::Glow]),
    ("distortion", &[NodeType::Distortion, NodeType::Displacement]),
    ("blend", &[NodeType::Blend]),
    ("tone", &[NodeType::Tone]),
    ("loss", &[NodeType::Loss]),
];

#[derive(Serialize)]
struct Listed {
    name: String,
    group: &'static str,
    description: String,
    inputs: &'static [&'static str],
    parameters: Vec<Parameter>,
}

#[derive(Serialize)]
struct Parameter {
    name: String,
    default: f32,
    range: Option<[f32; 2]>,
}

impl Parameter {
    fn new(NodeParameter { name, default, range, .. }: &NodeParameter) -> Self {
        let range = range.as_ref().map(|range| [*range.start(), *range.end()]);
        Self { name: name.clone(), default: *default, range }
    }

    fn line(&self) -> String {
        let range = self.range.map(|[least, most]| format!(" ({least} to {most})"));
        format!("{}={}{}", self.name, self.default, range.unwrap_or_default())
    }
}

fn list(known: &Variations) -> Result<Vec<Listed>> {
    let mut all = Vec::new();
    for (group, types) in GROUPS {
        for name in known.node_names().filter(|name| !name.starts_with(VARIATION)) {
            let node = known.node(&name)?;
            all.extend(types.contains(&node.node_type()).then(|| Listed {
                name,
                group,
                description: node.description().into(),
                inputs: node.node_type().inputs(),
                parameters: node.parameters().iter().map(Parameter::new).collect(),
            }));
        }
    }
    Ok(all)
}

impl Nodes {
    pub fn run(self) -> Result<()> {
        let known = Variations::default();
        if let Some(name) = &self.name {
            known.node(name).map_err(usage)?;
            let wgsl = name.strip_prefix(VARIATION).map_or(known.node_source(name), |own| known.source(own));
            return print(wgsl.unwrap_or_default().trim_end());
        }
        let all = list(&known)?;
        if self.json {
            return print(serde_json::json!({ "nodes": all }));
        }
        for group in all.chunk_by(|one, next| one.group == next.group) {
            print(format!("{}:", group[0].group))?;
            for Listed { name, description, parameters, .. } in group {
                print(format!("  {name:<15}{description}"))?;
                parameters
                    .iter()
                    .try_for_each(|parameter| print(format!("{:<19}{}", "", parameter.line())))?;
            }
        }
        print(format!("Each variation is a distortion too, such as {VARIATION}swirl."))
    }
}
