//! The value of any wire at any point, found by following the wires up. See `docs/method/graph.md`.
//!
//! It shares with the back ends only the places of the nodes' numbers in the vector.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_math::{DVec2, DVec4, UVec2};
use fractal_flames_engine::jobs::Plan;
use fractal_flames_engine::plan::Goal;
use fractal_flames_engine::{Artwork, GraphNode, Input};

use super::super::forward::{self, Painted, REGISTRY, Reference};
use super::formulas::{Formula, Settings, formula, over};
use super::texture::{Texture, centres, frame_of};

/// The last frame of each feedback node, by its name. One that is missing is transparent.
pub type Trails = BTreeMap<String, Texture>;

struct Instance<'a> {
    node: &'a GraphNode,
    formula: Formula,
    main_input: &'a Input,
    presence: f64,
    /// A blur's or a glow's radius, or a loss's weight.
    amount: f64,
    /// Its picture, its blurred input or its toned layer.
    texture: OnceCell<Texture>,
    nested: Option<Box<Evaluator<'a>>>,
}

pub struct Evaluator<'a> {
    artwork: &'a Artwork,
    size: UVec2,
    pixel: f64,
    background: DVec4,
    nodes: Vec<Instance<'a>>,
    /// The lowest layer and the composite of each run of layers that no wire divides.
    runs: Vec<(usize, Texture)>,
    trails: &'a Trails,
}

fn without_nan(color: DVec4) -> DVec4 {
    DVec4::select(color.is_nan_mask(), DVec4::ZERO, color)
}

fn in_range(color: DVec4) -> DVec4 {
    color.max(DVec4::ZERO).with_w(color.w.clamp(0.0, 1.0))
}

impl<'a> Evaluator<'a> {
    pub fn new(
        artwork: &'a Artwork,
        reference: &Reference,
        numbers: &[f64],
        layers: &[Painted],
        trails: &'a Trails,
    ) -> Self {
        let size = artwork.composition.size;
        let instance = |(index, node): (usize, &'a GraphNode)| {
            let (definition, block) =
                (REGISTRY.node(&node.kind).unwrap(), &numbers[reference.plan.graph_block(index)]);
            let time = artwork.composition.time.into();
            let values = &block[1..=definition.parameters().len()];
            let with = Settings { definition: &definition, values, time, frame: frame_of(size) };
            let formula = formula(&node.kind, &with);
            Instance {
                node,
                main_input: definition
                    .node_type()
                    .main_input()
                    .map_or(&Input::Nothing, |main| node.input(main)),
                presence: node.presence.into(),
                amount: match formula {
                    Formula::Blur | Formula::Glow(_) => with.get("radius"),
                    Formula::Loss(_) => with.get("weight"),
                    _ => 0.0,
                },
                formula,
                texture: OnceCell::new(),
                nested: node
                    .composition
                    .as_ref()
                    .map(|nested| Box::new(Self::nested(nested, reference, trails))),
            }
        };
        let mut this = Self {
            artwork,
            size,
            pixel: 2.0 / f64::from(size.max_element()),
            background: DVec4::from_slice(numbers).with_w(1.0) * numbers[3],
            nodes: artwork.graph.nodes.iter().enumerate().map(instance).collect(),
            runs: Vec::new(),
            trails,
        };
        this.paint(layers);
        this
    }

    /// A composition of figures, of the size of the one that holds it.
    fn nested(artwork: &'a Artwork, outer: &Reference, trails: &'a Trails) -> Self {
        let plan = Plan::new(artwork, &REGISTRY, None, None).unwrap();
        let numbers: Vec<f64> = plan.numbers(artwork).into_iter().map(f64::from).collect();
        let reference = Reference { artwork, plan: &plan, ..*outer };
        Self::new(artwork, &reference, &numbers, &reference.layers(&numbers, &[]), trails)
    }

    /// Applies the tones, and composites the runs.
    fn paint(&mut self, layers: &[Painted]) {
        let graph = &self.artwork.graph;
        let wires: Vec<&Input> =
            graph.nodes.iter().flat_map(|node| &node.inputs).chain([&graph.output]).collect();
        let is_wired = |layer: usize| wires.contains(&&Input::Layer(layer));
        for (index, layer) in layers.iter().enumerate() {
            let mut toned = None;
            for own in self.nodes.iter().filter(|own| !own.node.is_bypassed) {
                if let Formula::Tone(tone) = &own.formula
                    && *own.node.input(0) == Input::Layer(index)
                {
                    let pixel = |&sums: &DVec4| (sums / (1.0 + sums.w)).lerp(tone(sums), own.presence);
                    let pixels = || Texture::new(self.size, layer.sums.iter().map(pixel).collect());
                    toned = toned.or(Some(&own.texture.get_or_init(pixels).texels));
                }
            }
            let pixels = toned.unwrap_or(&layer.pixels);
            match self.runs.last_mut() {
                Some((_, run)) if !is_wired(index) && !is_wired(index - 1) => {
                    run.texels.iter_mut().zip(pixels).for_each(|(below, &top)| *below = over(top, *below));
                }
                _ => self.runs.push((index, Texture::new(self.size, pixels.clone()))),
            }
        }
    }

    fn value(&self, wire: &Input, p: DVec2) -> DVec4 {
        let read = |run: &(usize, Texture)| run.1.read(p, self.pixel);
        match wire {
            Input::Nothing => DVec4::ZERO,
            Input::Layer(index) => self.runs.iter().find(|run| run.0 == *index).map_or(DVec4::ZERO, read),
            Input::Flames => self.runs.iter().fold(DVec4::ZERO, |below, run| over(read(run), below)),
            Input::Composite => over(self.value(&Input::Flames, p), self.background),
            Input::Node(name) => {
                self.result(self.nodes.iter().find(|own| own.node.name == *name).unwrap(), p)
            }
            other => unreachable!("the reference lacks {other}"),
        }
    }

    fn result(&self, own: &Instance, p: DVec2) -> DVec4 {
        let (main, presence) = (|p| self.value(own.main_input, p), own.presence);
        if own.node.is_bypassed {
            return main(p);
        }
        let read = |texture: &Texture| texture.read(p, self.pixel);
        let blurred = |radius: f64| {
            let input = || Texture::new(self.size, self.stored(own.main_input));
            read(own.texture.get_or_init(|| input().blurred((radius / self.pixel).max(0.1))))
        };
        let changed = |change: &dyn Fn(DVec4) -> DVec4| {
            let before = main(p);
            before.lerp(change(before), presence)
        };
        match &own.formula {
            Formula::Source(source) => presence * source(p),
            Formula::Color(color) => changed(&|input| color(input, p)),
            Formula::Blend(blend) => changed(&|below| blend(self.value(own.node.input(0), p), below, p)),
            Formula::Glow(blend) => changed(&|input| blend(blurred(own.amount), input, p)),
            Formula::Blur => blurred(presence * own.amount),
            Formula::Distortion(distort) => main(p.lerp(distort(p), presence)),
            Formula::Displacement(displace) => {
                main(p.lerp(displace(p, self.value(own.node.input(1), p)), presence))
            }
            Formula::Tone(_) => own.texture.get().map_or(DVec4::ZERO, read),
            Formula::Picture => {
                let picture = own.node.picture.as_ref().unwrap();
                presence
                    * read(
                        own.texture
                            .get_or_init(|| Texture::covering(picture, frame_of(self.size), self.pixel)),
                    )
            }
            Formula::Composition => {
                let nested = own.nested.as_ref().unwrap();
                presence * nested.backed(nested.value(&nested.artwork.graph.output, p))
            }
            Formula::Feedback => presence * self.trails.get(&own.node.name).map_or(DVec4::ZERO, read),
            Formula::Loss(_) => unreachable!("a loss gives no picture"),
        }
    }

    /// With as much of the background as makes it as opaque as that is.
    fn backed(&self, color: DVec4) -> DVec4 {
        color + (1.0 - color.w / self.background.w).max(0.0) * self.background
    }

    /// A wire at the centres of the pixels.
    fn stored(&self, wire: &Input) -> Vec<DVec4> {
        centres(self.size).map(|p| without_nan(self.value(wire, p))).collect()
    }

    pub fn composite(&self) -> Vec<DVec4> {
        self.stored(&Input::Composite)
    }

    /// What a drawing shows.
    pub fn picture(&self) -> Vec<DVec4> {
        let output = &self.artwork.graph.output;
        self.stored(output).into_iter().map(|color| self.backed(in_range(color))).collect()
    }

    /// What the feedback nodes give in the next frame.
    pub fn next_trails(&self) -> Trails {
        let kept = |own: &Instance| self.stored(own.node.input(0)).into_iter().map(in_range).collect();
        let loops = self.nodes.iter().filter(|own| matches!(own.formula, Formula::Feedback));
        loops.map(|own| (own.node.name.clone(), Texture::new(self.size, kept(own)))).collect()
    }

    /// `own_goals` has one for each loss node that is not bypassed, or none at all.
    pub fn loss(&self, goal: &Goal, own_goals: &[Arc<Goal>]) -> f64 {
        let seen = |wire: &Input| -> Vec<DVec4> {
            self.stored(wire).into_iter().map(|color| self.backed(color)).collect()
        };
        let mut terms = Vec::new();
        for own in self.nodes.iter().filter(|own| !own.node.is_bypassed) {
            if let Formula::Loss(compare) = &own.formula {
                let goal = own_goals.get(terms.len()).map_or(goal, Arc::as_ref);
                terms.push(
                    own.presence * own.amount * forward::loss_by(compare, &seen(own.node.input(0)), goal),
                );
            }
        }
        if terms.is_empty() {
            forward::loss(&seen(&self.artwork.graph.output), goal)
        } else {
            terms.iter().sum()
        }
    }
}
