//! Compiles a graph by pulling: the colour of a wire at a point is a formula of its inputs' colours, at that point or
//! at a moved one. The pull ends at a texture, so all nodes between two textures become one stage.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::stage::OpenStage;
use super::structure::{INWARDS, OUTWARDS, PlannedNode, Structure, Wire};
use super::{Blur, FRAME, GraphPlan, Purpose, Stage, TIME, Texture};
use crate::error::Result;
use crate::model::Groups;
use crate::plan::{Differentiable, Formulas, PIXEL_PAIR};
use crate::variation::{Builder, Node, NodeArguments, NodeDefinition, NodeType, Program};

type Color = [Node; 4];
type Point = [Node; 2];

/// A stage, and the colours that it has worked out so far.
struct Pull {
    stage: OpenStage,
    known: HashMap<(Wire, Point), Color>,
}

struct Compiler<'a> {
    structure: &'a Structure,
    over: &'static Program,
    textures: Vec<Texture>,
    /// The textures that hold wires at their pixels' centres.
    stored: HashMap<Wire, usize>,
    /// The textures of nodes that have one: a picture, a blur's result or the last frame.
    of_nodes: HashMap<usize, usize>,
}

fn mix<const N: usize>(builder: &Builder, from: [Node; N], to: &[Node], share: Node) -> [Node; N] {
    std::array::from_fn(|index| builder.mix(from[index], to[index], share))
}

fn scaled(builder: &Builder, color: &[Node], factor: Node) -> Color {
    std::array::from_fn(|channel| builder.multiply(color[channel], factor))
}

/// No colour below 0, and an alpha from 0 to 1.
fn in_range(builder: &Builder, color: Color) -> Color {
    let [red, green, blue, alpha] = color.map(|channel| builder.max(channel, builder.constant(0.0)));
    [red, green, blue, builder.min(alpha, builder.constant(1.0))]
}

/// The background whose numbers start at an offset, with this alpha, premultiplied.
fn background(builder: &Builder, offset: u32, alpha: Node) -> Color {
    scaled(builder, &[builder.parameters(offset..offset + 3), vec![builder.constant(1.0)]].concat(), alpha)
}

/// Makes a colour as opaque as the background, with that. For an opaque background this is the composite; a translucent
/// one is not laid under the picture a second time.
fn backed(builder: &Builder, color: Color, offset: u32) -> Color {
    let lacking =
        builder.max(builder.subtract(builder.parameter(offset + 3), color[3]), builder.constant(0.0));
    let filling = background(builder, offset, lacking);
    std::array::from_fn(|channel| builder.add(color[channel], filling[channel]))
}

fn pair(builder: &Builder, offset: u32) -> Point {
    [builder.parameter(offset), builder.parameter(offset + 1)]
}

/// Takes a point between the outermost space and that of a node's own composition, by the affine that is so far into the
/// numbers of that one's frame.
fn carried(builder: &Builder, node: &PlannedNode, way: u32, point: &[Node]) -> Point {
    std::array::from_fn(|axis| {
        let Some(frame) = node.nested_frame else { return point[axis] };
        let [across, down, shift] = [0, 2, 4].map(|column| pair(builder, frame + way + column)[axis]);
        builder.add(builder.multiply(across, point[0]), builder.add(builder.multiply(down, point[1]), shift))
    })
}

fn apply(builder: &Builder, node: &PlannedNode, arguments: &[&[Node]]) -> Vec<Node> {
    let (parameters, frame) =
        (&builder.parameters(node.parameters()), pair(builder, node.nested_frame.unwrap_or(FRAME)));
    node.definition.apply(
        builder,
        &arguments.concat(),
        &NodeArguments { parameters, time: builder.parameter(TIME), frame },
    )
}

impl GraphPlan {
    pub fn new(structure: Structure) -> Result<Self> {
        let mut compiler = Compiler {
            textures: runs(&structure).map(Texture::Layers).collect(),
            structure: &structure,
            over: &Formulas::get()?.over.forward,
            stored: HashMap::new(),
            of_nodes: HashMap::new(),
        };
        compiler.add_feedback()?;
        let mut shown = structure.output.clone();
        if structure.learned.is_some() {
            compiler.add_losses()?;
            shown = Wire::Layers { layers: 0..structure.own_layers, background: Some(0) };
        }
        let stage =
            compiler.stage(&shown, false, |builder, color| backed(builder, in_range(builder, color), 0))?;
        compiler.textures.push(Texture::Stage(stage.into(), Purpose::Shown));
        Ok(Self { textures: compiler.textures, structure })
    }
}

/// The runs of layers that no wire divides.
fn runs(structure: &Structure) -> impl Iterator<Item = Range<usize>> {
    let mut ends = BTreeSet::from([0, structure.own_layers, structure.layers]);
    for wire in structure.nodes.iter().flat_map(|node| &node.inputs).chain([&structure.output]) {
        if let Wire::Layers { layers, .. } = wire {
            ends.extend([layers.start, layers.end]);
        }
    }
    ends.clone().into_iter().zip(ends.into_iter().skip(1)).map(|(start, end)| start..end)
}

impl<'a> Compiler<'a> {
    fn add(&mut self, texture: Texture) -> usize {
        self.textures.push(texture);
        self.textures.len() - 1
    }

    /// Gives each feedback node its last frame, and then the stage that makes its next.
    fn add_feedback(&mut self) -> Result<()> {
        let nodes = self.structure.nodes.iter().enumerate();
        let loops: Vec<_> =
            nodes.filter(|(_, node)| node.node_type() == NodeType::Feedback && !node.is_bypassed).collect();
        for &(index, _) in &loops {
            let last = self.add(Texture::LastFrame(0));
            self.of_nodes.insert(index, last);
        }
        let mut of_output = None;
        for (index, node) in loops {
            let stage = self.stage(&node.inputs[0], false, in_range)?;
            let next = self.add(Texture::Stage(stage.into(), Purpose::NextFrame));
            self.textures[self.of_nodes[&index]] = Texture::LastFrame(next);
            of_output = of_output.or(Some(next).filter(|_| node.inputs[0] == self.structure.output));
        }
        // A loop that ends in the picture is worked out once.
        if let Some(next) = of_output.filter(|_| self.structure.learned.is_none()) {
            self.stored.insert(self.structure.output.clone(), next);
        }
        Ok(())
    }

    fn add_losses(&mut self) -> Result<()> {
        let own = self.structure.nodes[..self.structure.own_nodes].iter();
        let nodes = own.filter(|node| node.node_type() == NodeType::Loss && !node.is_bypassed);
        let mut losses: Vec<(&Wire, Program)> =
            nodes.map(|node| (&node.inputs[0], weighted_loss(node))).collect();
        if losses.is_empty() {
            losses.push((&self.structure.output, Formulas::get()?.loss.forward.clone()));
        }
        for (wire, loss) in losses {
            let stage = self.stage(wire, true, |builder, color| backed(builder, color, 0))?;
            let loss = Differentiable {
                adjoint: finite(&loss.adjoint(PIXEL_PAIR, |_| false), PIXEL_PAIR + 1),
                forward: loss,
            };
            self.add(Texture::Stage(stage.into(), Purpose::Compared(loss)));
        }
        Ok(())
    }

    /// The stage that gives a wire's colours, once they are finite and have had this `finish`.
    fn stage(
        &mut self,
        wire: &Wire,
        has_adjoint: bool,
        finish: impl Fn(&Builder, Color) -> Color,
    ) -> Result<Stage> {
        let mut pull = Pull { stage: OpenStage::new(), known: HashMap::new() };
        let centre = pull.stage.centre();
        let color = self.pull(&mut pull, wire, centre)?;
        let color = finish(&pull.stage.builder, color.map(|channel| pull.stage.builder.finite(channel)));
        let Structure { nodes, own_nodes, learned, .. } = self.structure;
        let groups = learned.unwrap_or_default();
        let is_learned = |offset: u32| {
            let is_parameter = nodes[..*own_nodes].iter().any(|node| node.parameters().contains(&offset));
            (offset < 3 && groups.contains(Groups::BACKGROUND))
                || (is_parameter && groups.contains(Groups::NODES))
        };
        Ok(pull.stage.finish(color, (has_adjoint && learned.is_some()).then_some(&is_learned)))
    }

    fn pull(&mut self, pull: &mut Pull, wire: &Wire, at: Point) -> Result<Color> {
        if let Some(&color) = pull.known.get(&(wire.clone(), at)) {
            return Ok(color);
        }
        pull.stage.check_size()?;
        let color = match (wire, self.stored.get(wire)) {
            (_, Some(&texture)) if at == pull.stage.centre() => pull.stage.read_here(texture),
            (Wire::Nothing, _) => [pull.stage.builder.constant(0.0); 4],
            (Wire::Layers { layers, background }, _) => self.layers(pull, layers, *background, at)?,
            (&Wire::Node(index), _) => self.node(pull, index, at)?,
        };
        pull.known.insert((wire.clone(), at), color);
        Ok(color)
    }

    /// A texture's colour, over a `background` if it was stored without that.
    fn read(&self, stage: &mut OpenStage, texture: usize, background: Option<u32>, at: Point) -> Color {
        let (color, cover) = match at == stage.centre() {
            true => (stage.read_here(texture), stage.builder.constant(1.0)),
            false => stage.read_at(texture, at, pair(&stage.builder, FRAME)),
        };
        scaled(&stage.builder, &self.over_background(&stage.builder, color, background), cover)
    }

    fn over(&self, builder: &Builder, top: Color, below: Color) -> Color {
        let color = builder.call(self.over, &[top, below].concat());
        std::array::from_fn(|channel| color[channel])
    }

    fn over_background(&self, builder: &Builder, color: Color, offset: Option<u32>) -> Color {
        offset.map_or(color, |offset| {
            self.over(builder, color, background(builder, offset, builder.parameter(offset + 3)))
        })
    }

    /// The textures of these layers, from the bottom up, each with its first layer.
    fn runs_of(&self, layers: &Range<usize>) -> Vec<(usize, usize)> {
        let run = |(index, texture): (usize, &Texture)| match texture {
            Texture::Layers(run) if layers.contains(&run.start) => Some((index, run.start)),
            _ => None,
        };
        self.textures.iter().enumerate().filter_map(run).collect()
    }

    /// The node that paints a layer, if one does.
    fn tone_of(&self, layer: usize) -> Option<usize> {
        let wire = Wire::Layers { layers: layer..layer + 1, background: None };
        let paints = |node: &PlannedNode| {
            node.node_type() == NodeType::Tone && !node.is_bypassed && node.inputs[0] == wire
        };
        self.structure.nodes.iter().position(paints)
    }

    fn layers(
        &mut self,
        pull: &mut Pull,
        layers: &Range<usize>,
        background: Option<u32>,
        at: Point,
    ) -> Result<Color> {
        let mut color = [pull.stage.builder.constant(0.0); 4];
        for (texture, first) in self.runs_of(layers) {
            let painted = match self.tone_of(first) {
                Some(tone) => self.pull(pull, &Wire::Node(tone), at)?,
                None => self.read(&mut pull.stage, texture, None, at),
            };
            color = self.over(&pull.stage.builder, painted, color);
        }
        Ok(self.over_background(&pull.stage.builder, color, background))
    }

    fn node(&mut self, pull: &mut Pull, index: usize, at: Point) -> Result<Color> {
        let node: &'a PlannedNode = &self.structure.nodes[index];
        let (presence, node_type) = (pull.stage.builder.parameter(node.offset), node.node_type());
        let main = node_type.main_input().map_or(&Wire::Nothing, |main| &node.inputs[main]);
        let p = carried(&pull.stage.builder, node, INWARDS, &at);
        let result: Vec<Node> = match node_type {
            _ if node.is_bypassed => return self.pull(pull, main, at),
            NodeType::Source => apply(&pull.stage.builder, node, &[&p]),
            NodeType::Picture if node.has_content => self.picture(pull, index, p).into(),
            NodeType::Composition if node.has_content => {
                let color = self.pull(pull, &node.inputs[0], at)?;
                backed(&pull.stage.builder, color, node.extras().start).into()
            }
            NodeType::Feedback => self.read(&mut pull.stage, self.of_nodes[&index], None, at).into(),
            NodeType::Color => {
                let color = self.pull(pull, main, at)?;
                apply(&pull.stage.builder, node, &[&color, &p])
            }
            NodeType::Blend | NodeType::Glow => {
                let top = match node_type {
                    NodeType::Glow => self.blurred(pull, index, at)?,
                    _ => self.pull(pull, &node.inputs[0], at)?,
                };
                let below = self.pull(pull, main, at)?;
                apply(&pull.stage.builder, node, &[&top, &below, &p])
            }
            NodeType::Distortion | NodeType::Displacement => {
                let by = node.inputs.get(1).map(|by| self.pull(pull, by, at)).transpose()?;
                let moved = apply(&pull.stage.builder, node, &[&p, by.as_ref().map_or(&[], |by| by)]);
                let moved = mix(
                    &pull.stage.builder,
                    at,
                    &carried(&pull.stage.builder, node, OUTWARDS, &moved),
                    presence,
                );
                return self.pull(pull, main, moved);
            }
            NodeType::Blur => return self.blurred(pull, index, at),
            NodeType::Tone => return Ok(self.tone(pull, node, at)),
            NodeType::Picture | NodeType::Composition | NodeType::Loss => {
                return self.pull(pull, &Wire::Nothing, at);
            }
        };
        let without = self.pull(pull, main, at)?;
        Ok(mix(&pull.stage.builder, without, &result, presence))
    }

    fn picture(&mut self, pull: &mut Pull, index: usize, at: Point) -> Color {
        let texture = self.of_nodes.get(&index).copied().unwrap_or_else(|| self.add(Texture::Picture(index)));
        self.of_nodes.insert(index, texture);
        let half_size = pair(&pull.stage.builder, self.structure.nodes[index].extras().start);
        let (color, cover) = pull.stage.read_at(texture, at, half_size);
        scaled(&pull.stage.builder, &color, cover)
    }

    fn tone(&self, pull: &mut Pull, node: &PlannedNode, at: Point) -> Color {
        let Wire::Layers { layers, .. } = &node.inputs[0] else {
            return [pull.stage.builder.constant(0.0); 4];
        };
        let sums = self.read(&mut pull.stage, self.runs_of(layers)[0].0, None, at);
        let builder = &pull.stage.builder;
        let plain = sums.map(|sum| builder.divide(sum, builder.offset(sums[3], 1.0)));
        mix(builder, plain, &apply(builder, node, &[&sums]), builder.parameter(node.offset))
    }

    /// The blurred input of a blur or a glow.
    fn blurred(&mut self, pull: &mut Pull, index: usize, at: Point) -> Result<Color> {
        let node: &'a PlannedNode = &self.structure.nodes[index];
        // A blur keeps a flat colour as it is, so one run of layers is blurred without its background.
        let direct = match &node.inputs[0] {
            Wire::Layers { layers, background } => match self.runs_of(layers)[..] {
                [(texture, first)] if self.tone_of(first).is_none() => Some((texture, *background)),
                _ => None,
            },
            _ => None,
        };
        if !self.of_nodes.contains_key(&index) {
            let source = direct.map_or_else(|| self.store(&node.inputs[0]), |(texture, _)| Ok(texture))?;
            let presence = (node.node_type() == NodeType::Blur).then_some(node.offset);
            let mut blur = Blur { source, presence, radius: node.parameter(NodeDefinition::RADIUS) };
            if self.structure.learned.is_none() {
                blur.source = self.add(Texture::Shrunk(blur));
            }
            for axis in [0, 1] {
                blur.source = self.add(Texture::Blurred(blur, axis));
            }
            self.of_nodes.insert(index, blur.source);
        }
        Ok(self.read(
            &mut pull.stage,
            self.of_nodes[&index],
            direct.and_then(|(_, background)| background),
            at,
        ))
    }

    /// A texture that holds a wire.
    fn store(&mut self, wire: &Wire) -> Result<usize> {
        if let Some(&texture) = self.stored.get(wire) {
            return Ok(texture);
        }
        let stage = self.stage(wire, true, |_, color| color)?;
        let texture = self.add(Texture::Stage(stage.into(), Purpose::Kept));
        self.stored.insert(wire.clone(), texture);
        Ok(texture)
    }
}

/// `(picture, goal) → presence · weight · loss`
fn weighted_loss(node: &PlannedNode) -> Program {
    let builder = Builder::default();
    let pixels: Vec<Node> = (0..PIXEL_PAIR).map(|index| builder.input(index)).collect();
    let weight = builder.parameter(node.parameter(NodeDefinition::WEIGHT));
    let loss = builder.multiply(
        builder.multiply(builder.parameter(node.offset), weight),
        apply(&builder, node, &[&pixels])[0],
    );
    let loss = builder.finite(loss);
    builder.finish(&[loss])
}

/// The same program of so many `inputs`, with finite outputs.
fn finite(program: &Program, inputs: u32) -> Program {
    let builder = Builder::default();
    let outputs = builder.call(program, &(0..inputs).map(|index| builder.input(index)).collect::<Vec<_>>());
    let outputs: Vec<Node> = outputs.into_iter().map(|output| builder.finite(output)).collect();
    builder.finish(&outputs)
}
