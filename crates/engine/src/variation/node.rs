//! A compiled node of a graph: its type, its parameters and its program.

use std::ops::RangeInclusive;

use naga::{Scalar, TypeInner};

use super::definition::{Arguments, VariationDefinition};
use super::program::{Builder, Node, Program};
use super::source::Source;
use crate::error::{FlameError, Result, ensure};
use crate::model::GraphNode;

/// What a node takes and gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeType {
    /// `fn source(p: vec2f) -> vec4f` makes a picture.
    Source,
    /// Shows its [`picture`](GraphNode::picture).
    Picture,
    /// Shows its [`composition`](GraphNode::composition).
    Composition,
    /// `fn color(c: vec4f, p: vec2f) -> vec4f` changes each pixel.
    Color,
    /// `fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f` joins two pictures.
    Blend,
    /// `fn distort(p: vec2f) -> vec2f` says where to read a picture.
    Distortion,
    /// `fn displace(p: vec2f, by: vec4f) -> vec2f` does so from a second picture's colour at `p`.
    Displacement,
    /// `fn tone(sums: vec4f) -> vec4f` paints a layer, in place of its own tone.
    Tone,
    /// A Gaussian blur.
    Blur,
    /// Adds a picture's blur to it.
    Glow,
    /// Gives what its input was in the last frame, and stops the gradient.
    Feedback,
    /// `fn loss(picture: vec4f, goal: vec4f) -> f32` compares a picture with a target, for learning.
    Loss,
}

/// The function that a node of some type is written as.
struct Signature {
    node_type: NodeType,
    name: &'static str,
    /// The name and the number of floats of each argument.
    arguments: &'static [(&'static str, u8)],
    result: u8,
}

const SIGNATURES: [Signature; 7] = [
    Signature { node_type: NodeType::Source, name: "source", arguments: &[("p", 2)], result: 4 },
    Signature { node_type: NodeType::Color, name: "color", arguments: &[("c", 4), ("p", 2)], result: 4 },
    Signature {
        node_type: NodeType::Blend,
        name: "blend",
        arguments: &[("top", 4), ("below", 4), ("p", 2)],
        result: 4,
    },
    Signature { node_type: NodeType::Distortion, name: "distort", arguments: &[("p", 2)], result: 2 },
    Signature {
        node_type: NodeType::Displacement,
        name: "displace",
        arguments: &[("p", 2), ("by", 4)],
        result: 2,
    },
    Signature { node_type: NodeType::Tone, name: "tone", arguments: &[("sums", 4)], result: 4 },
    Signature {
        node_type: NodeType::Loss,
        name: "loss",
        arguments: &[("picture", 4), ("goal", 4)],
        result: 1,
    },
];

/// The nodes that are more than their function, by name.
const WITH_KERNELS: [(&str, NodeType); 5] = [
    (GraphNode::PICTURE, NodeType::Picture),
    (GraphNode::COMPOSITION, NodeType::Composition),
    (GraphNode::FEEDBACK, NodeType::Feedback),
    ("blur", NodeType::Blur),
    ("glow", NodeType::Glow),
];

impl Signature {
    fn spelled(&self) -> String {
        let kind = |floats: u8| if floats == 1 { "f32".into() } else { format!("vec{floats}f") };
        let arguments: Vec<String> =
            self.arguments.iter().map(|&(name, floats)| format!("{name}: {}", kind(floats))).collect();
        format!("fn {}({}) -> {}", self.name, arguments.join(", "), kind(self.result))
    }

    fn is_that_of(&self, function: &naga::Function, module: &naga::Module) -> bool {
        let floats = |ty| match module.types[ty].inner {
            TypeInner::Scalar(Scalar::F32) => 1,
            TypeInner::Vector { size, scalar: Scalar::F32 } => size as u8,
            _ => 0,
        };
        function
            .arguments
            .iter()
            .map(|argument| floats(argument.ty))
            .eq(self.arguments.iter().map(|own| own.1))
            && function.result.as_ref().is_some_and(|result| floats(result.ty) == self.result)
    }
}

impl NodeType {
    /// The names of its inputs, in the order of [`GraphNode::inputs`]. Each takes a picture, but a tone takes a layer.
    pub fn inputs(self) -> &'static [&'static str] {
        match self {
            Self::Source | Self::Picture | Self::Composition => &[],
            Self::Blend => &["top", "below"],
            Self::Displacement => &["picture", "by"],
            Self::Tone => &["layer"],
            _ => &["picture"],
        }
    }

    /// The index of the input that it passes on when it is bypassed. With none, it is then transparent.
    pub fn main_input(self) -> Option<usize> {
        match self {
            Self::Source | Self::Picture | Self::Composition | Self::Feedback | Self::Loss => None,
            Self::Blend => Some(1),
            _ => Some(0),
        }
    }

    /// Whether it gives a picture, which can be wired on. Only a loss does not.
    pub fn has_output(self) -> bool {
        self != Self::Loss
    }
}

/// A parameter of a [`NodeDefinition`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeParameter {
    /// Its name.
    pub name: String,
    /// Its value in a node that does not set it.
    pub default: f32,
    /// The values that sliders, signals and learning keep to, if its line ends in a comment such as `// 0 to 1`.
    pub range: Option<RangeInclusive<f32>>,
}

/// A compiled node.
#[derive(Debug, PartialEq)]
pub struct NodeDefinition {
    node_type: NodeType,
    description: String,
    parameters: Vec<NodeParameter>,
    uses_time: bool,
    /// Its inputs are the floats of its arguments, its parameters, the time and the frame.
    program: Program,
}

/// What a node's function gets beside its arguments.
pub struct NodeArguments<'a> {
    /// In the order of [`NodeDefinition::parameters`].
    pub parameters: &'a [Node],
    /// What `time()` gives.
    pub time: Node,
    /// What `frame()` gives.
    pub frame: [Node; 2],
}

/// The range in a comment such as `// 0 to 1, in turns` at the end of a line.
fn declared_range(line: &str) -> Option<RangeInclusive<f32>> {
    let words: Vec<&str> = line.split_once("//")?.1.split_whitespace().collect();
    let number =
        |word: &str| word.trim_end_matches([',', '.', ':', ';']).replace('−', "-").parse::<f32>().ok();
    let ends = words.windows(3).filter(|three| three[1] == "to");
    let (least, most) = ends.filter_map(|three| number(three[0]).zip(number(three[2]))).next()?;
    (least < most && (most - least).is_finite()).then_some(least..=most)
}

impl NodeDefinition {
    /// The parameter that every loss has for its share of the sum of the losses.
    pub(crate) const WEIGHT: &str = "weight";
    /// That for the levels of its pyramid. With 0 it has those that suit the layers.
    pub(crate) const LEVELS: &str = "levels";
    pub(crate) const MOST_LEVELS: f32 = 8.0;
    /// That of a blur or a glow: the Gaussian's deviation.
    pub(crate) const RADIUS: &str = "radius";

    /// The type of a built-in node that is more than its function, and so cannot be replaced.
    pub(super) fn with_kernels(name: &str) -> Option<NodeType> {
        WITH_KERNELS.iter().find(|own| own.0 == name).map(|own| own.1)
    }

    pub(super) fn compile(name: &str, text: &str) -> Result<Self> {
        let source = Source::parse(text)?;
        let mut parameters = Vec::new();
        for declared in source.parameters()? {
            let range = text.lines().nth(declared.line - 1).and_then(declared_range);
            parameters.push(NodeParameter { name: declared.name, default: declared.default, range });
        }
        let comment =
            text.trim_start_matches('\u{feff}').lines().next().and_then(|line| line.strip_prefix("//"));
        let mut this = Self {
            node_type: NodeType::Source,
            description: comment.unwrap_or_default().trim().into(),
            parameters,
            uses_time: source.asks_for_time,
            program: Program::default(),
        };
        let kernels = Self::with_kernels(name);
        if kernels.is_none_or(|node_type| node_type == NodeType::Glow) {
            this.lower(&source)?;
        }
        this.node_type = kernels.unwrap_or(this.node_type);
        Ok(this)
    }

    /// Finds its function, and so its type and its program.
    fn lower(&mut self, source: &Source) -> Result<()> {
        let found =
            || SIGNATURES.iter().filter_map(|signature| Some((signature, source.function(signature.name)?)));
        let fits = |&(signature, handle): &(&Signature, _)| {
            signature.is_that_of(&source.module.functions[handle], &source.module)
        };
        // A function comes after those that it calls, so the last is no helper of another.
        let Some((signature, _)) = found().filter(fits).max_by_key(|(_, handle)| *handle) else {
            let Some((signature, handle)) = found().next() else {
                let names: Vec<String> = SIGNATURES.iter().map(|own| format!("`{}`", own.name)).collect();
                let cause = format!("a node needs a function named one of {}", names.join(", "));
                return Err(FlameError::Syntax { line: 1, cause });
            };
            let cause = format!("the signature must be `{}`", signature.spelled());
            return Err(source.error(source.module.functions.get_span(handle), cause));
        };
        let own = self.parameters.len() as u32;
        self.node_type = signature.node_type;
        if self.node_type == NodeType::Loss {
            for (name, default, most) in [(Self::WEIGHT, 1.0, 10.0), (Self::LEVELS, 0.0, Self::MOST_LEVELS)] {
                self.check_free(name)?;
                self.parameters.push(NodeParameter { name: name.into(), default, range: Some(0.0..=most) });
            }
        }
        self.check_free("presence")?;
        let floats: u32 = signature.arguments.iter().map(|own| u32::from(own.1)).sum();
        let builder = Builder::default();
        let inputs: Vec<Node> =
            (0..floats + self.parameters.len() as u32 + 3).map(|at| builder.input(at)).collect();
        let (arguments, rest) = inputs.split_at(floats as usize);
        let (zero, surroundings) = (builder.constant(0.0), &rest[self.parameters.len()..]);
        let affine = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0].map(|number| builder.constant(number));
        let all = [arguments, &affine, &rest[..own as usize], &[zero; 4], surroundings].concat();
        let outputs = builder.call(&source.lower(signature.name)?, &all);
        self.program = builder.finish(&outputs);
        Ok(())
    }

    fn check_free(&self, name: &str) -> Result<()> {
        ensure(self.index_of(name).is_none(), || {
            format!("a parameter cannot be named `{name}`, as the node has such a number already")
        })
    }

    /// A variation as a distortion: it reads the picture where the variation takes `p`.
    pub(super) fn of_variation(name: &str, variation: &VariationDefinition) -> Self {
        let parameter =
            |(name, default): (&str, f32)| NodeParameter { name: name.into(), default, range: None };
        let mut parameters: Vec<NodeParameter> = variation.parameters().map(parameter).collect();
        let own = parameters.len() as u32;
        let is_taken = parameters.iter().any(|parameter| parameter.name == Self::WEIGHT);
        parameters.push(parameter((if is_taken { "variation_weight" } else { Self::WEIGHT }, 1.0)));
        let builder = Builder::default();
        let zero = builder.constant(0.0);
        let arguments = Arguments {
            weight: builder.input(2 + own),
            affine: [1.0, 0.0, 0.0, 1.0, 0.0, 0.0].map(|number| builder.constant(number)).into(),
            parameters: (2..2 + own).chain([3 + own]).map(|at| builder.input(at)).collect(),
            keeps_depth: false,
        };
        let point = [builder.input(0), builder.input(1), zero, zero, zero];
        let moved = variation.apply(&builder, point, [zero; 3], arguments);
        Self {
            node_type: NodeType::Distortion,
            description: format!("Reads the picture where the variation `{name}` takes each point."),
            parameters,
            uses_time: variation.uses_time(),
            program: builder.finish(&moved[..2]),
        }
    }

    /// What it takes and gives.
    pub fn node_type(&self) -> NodeType {
        self.node_type
    }

    /// The comment on the first line of its WGSL, for a menu.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Its parameters.
    pub fn parameters(&self) -> &[NodeParameter] {
        &self.parameters
    }

    /// Whether it calls `time()`.
    pub fn uses_time(&self) -> bool {
        self.uses_time
    }

    pub(crate) fn index_of(&self, parameter: &str) -> Option<usize> {
        self.parameters.iter().position(|own| own.name == parameter)
    }

    /// The value that a node of this kind has for a parameter.
    pub fn value(&self, node: &GraphNode, parameter: &str) -> Option<f32> {
        let default = self.parameters[self.index_of(parameter)?].default;
        Some(node.parameters.get(parameter).copied().unwrap_or(default))
    }

    /// The floats of its function's result, for those of its `arguments`.
    #[doc(hidden)]
    pub fn apply(&self, builder: &Builder, arguments: &[Node], with: &NodeArguments) -> Vec<Node> {
        builder.call(&self.program, &[arguments, with.parameters, &[with.time], &with.frame].concat())
    }
}
