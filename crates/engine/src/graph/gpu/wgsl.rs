//! The shaders of a graph: the files `shaders/graph*.wgsl`, and the functions that are generated for each texture.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Home;
use crate::gpu::{Shader, Surroundings};
use crate::graph::stage::{FIRST_VALUES, PLACE_VALUES, READ_VALUES};
use crate::graph::{Blur, GraphPlan, Purpose, Stage, Step, Texture};
use crate::plan::layout::BACKGROUND_LEN;

/// For programs that read the background's numbers, and then the graph's block.
const IN_GRAPH: Surroundings = Surroundings {
    parameter: |offset| match offset.checked_sub(BACKGROUND_LEN as u32) {
        Some(in_block) => format!("parameters[setup.block + {in_block}u]"),
        None => format!("parameters[{offset}]"),
    },
    add_gradient: |offset, term| format!("term_{offset} += finite({term});"),
};

impl Home {
    fn buffer(self) -> &'static str {
        match self {
            Self::Textures => "textures",
            Self::Picture => "picture",
            Self::LastFrames => "last_frames",
            Self::NextFrames => "next_frames",
            Self::Shown => "shown",
        }
    }
}

/// `x[first], x[first + 1], …`
fn listed(array: &str, first: u32, count: u32) -> String {
    (first..first + count).map(|index| format!("{array}[{index}]")).collect::<Vec<_>>().join(", ")
}

/// `array[first] OPERATOR from[0]; …`
fn assigned(array: &str, first: u32, count: u32, operator: &str, from: &str) -> String {
    (0..count).map(|index| format!("{array}[{}] {operator} {from}[{index}]; ", first + index)).collect()
}

impl GraphPlan {
    /// The shaders of each texture's scope.
    pub fn shaders(&self) -> Vec<Vec<Shader>> {
        let is_learning = self.structure.learned.is_some();
        let with_files = |files: &[&'static str]| {
            Shader::new(["graph"].iter().chain(files).copied())
                .with_constant("BACKGROUND_LEN", BACKGROUND_LEN as u32)
        };
        let blur_constants = |shader: Shader| {
            let shader =
                shader.with_constant("WIDEST", Blur::WIDEST).with_constant("NARROWEST", Blur::NARROWEST);
            shader.with_constant("REACH", Blur::REACH)
        };
        let of_texture = |(index, texture): (usize, &Texture)| {
            // The cache keeps one copy of those that are alike.
            let mut shaders = vec![with_files(&["graph_copy"])];
            shaders.extend(is_learning.then(|| with_files(&["graph_adjoint", "graph_gradient"])));
            match texture {
                Texture::Stage(stage, purpose) => {
                    let text =
                        self.fetch(stage.reads().map(|(texture, _)| texture)) + &self.forward(stage, index);
                    shaders.push(match stage.color.adjoint {
                        Some(_) => {
                            with_files(&["random", "graph_stage", "graph_adjoint", "graph_stage_adjoint"])
                                .with(&(text + &self.backward(stage)))
                        }
                        None => with_files(&["random", "graph_stage"]).with(&text),
                    });
                    if let Purpose::Compared(loss) = purpose {
                        shaders.push(Shader::loss(loss, &IN_GRAPH));
                    }
                }
                Texture::Shrunk(blur) => {
                    shaders.push(with_files(&["graph_shrink"]).with(&self.fetch([blur.source])))
                }
                Texture::Blurred(..) => {
                    shaders.push(blur_constants(with_files(&["graph_adjoint", "graph_blur"])))
                }
                _ => {}
            }
            shaders
        };
        self.textures.iter().enumerate().map(of_texture).collect()
    }

    /// `fetch(texture, index)`, which names only the buffers that these textures are in.
    fn fetch(&self, textures: impl IntoIterator<Item = usize>) -> String {
        let mut text = String::from("fn fetch(texture: u32, index: u32) -> vec4f {\n");
        for texture in textures.into_iter().collect::<BTreeSet<_>>() {
            _ = writeln!(
                text,
                "    if texture == {texture}u {{ return read_{}(index); }}",
                self.home(texture).buffer()
            );
        }
        text + "    return vec4f();\n}\n"
    }

    /// `values_of(texel)`, `color_of(values, key)` and `store(index, color)`.
    fn forward(&self, stage: &Stage, index: usize) -> String {
        let (count, mut text) = (stage.values, String::new());
        for (inputs, formula) in stage.formulas() {
            text += &formula.forward.to_wgsl(&format!("formula_{inputs}"), inputs, &IN_GRAPH);
        }
        _ = writeln!(text, "alias Values = array<f32, {count}>;\nfn values_of(texel: vec2u) -> Values {{");
        _ = writeln!(text, "    var x: Values;\n    let own = first_values(texel);");
        _ = writeln!(text, "    {}", assigned("x", 0, FIRST_VALUES, "=", "own"));
        for &(first, ref step) in &stage.steps {
            let (value, count) = match *step {
                Step::Place(_) => (
                    format!("formula_{first}(array({}), key_of(texel))", listed("x", 0, first)),
                    PLACE_VALUES,
                ),
                Step::Read { texture, place: None } => {
                    (format!("color_here({texture}u, texel)"), READ_VALUES)
                }
                Step::Read { texture, place: Some(place) } => {
                    (format!("color_at({texture}u, vec2f({}))", listed("x", place, 2)), READ_VALUES)
                }
            };
            _ = writeln!(text, "    {{ let added = {value}; {}}}", assigned("x", first, count, "=", "added"));
        }
        _ = writeln!(text, "    return x;\n}}\nfn color_of(x: Values, key: u32) -> vec4f {{");
        _ = writeln!(
            text,
            "    let color = formula_{count}(x, key);\n    return vec4f({});\n}}",
            listed("color", 0, 4)
        );
        _ = writeln!(
            text,
            "fn store(index: u32, color: vec4f) {{ {}[index] = color; }}",
            self.home(index).buffer()
        );
        text
    }

    /// `go_back(texel, by_color)`, and `leave_terms(thread)` for the terms that it has added up.
    fn backward(&self, stage: &Stage) -> String {
        let (count, offsets, mut text) = (stage.values, stage.gradient_offsets(), String::new());
        for (inputs, formula) in stage.formulas() {
            let outputs = formula.forward.outputs.len() as u32;
            let adjoints = formula.adjoint.iter();
            text.extend(
                adjoints.map(|it| it.to_wgsl(&format!("adjoint_{inputs}"), inputs + outputs, &IN_GRAPH)),
            );
        }
        _ = writeln!(text, "fn go_back(texel: vec2u, by_color: vec4f) {{\n    let x = values_of(texel);");
        let (all, by_color) = (listed("x", 0, count), listed("by_color", 0, 4));
        _ = writeln!(text, "    var by = adjoint_{count}(array({all}, {by_color}), key_of(texel));");
        for &(first, ref step) in stage.steps.iter().rev() {
            let &Step::Read { texture, place } = step else {
                let (known, by_place) = (listed("x", 0, first), listed("by", first, PLACE_VALUES));
                let terms = format!("adjoint_{first}(array({known}, {by_place}), key_of(texel))");
                _ = writeln!(
                    text,
                    "    {{ let terms = {terms}; {}}}",
                    assigned("by", 0, first, "+=", "terms")
                );
                continue;
            };
            let by_read = format!("finite_color(vec4f({}))", listed("by", first, READ_VALUES));
            let has_adjoint = self.textures[texture].has_adjoint();
            _ = match place {
                Some(place) => {
                    let point = listed("x", place, 2);
                    let terms =
                        format!("color_at_adjoint({texture}u, vec2f({point}), {by_read}, {has_adjoint})");
                    writeln!(
                        text,
                        "    {{ let terms = {terms}; {}}}",
                        assigned("by", place, 2, "+=", "terms")
                    )
                }
                None if has_adjoint => {
                    writeln!(text, "    add_adjoint(index_of({texture}u, texel), {by_read});")
                }
                None => Ok(()),
            };
        }
        text += "}\nfn leave_terms(thread: u32) {\n";
        for (sum, offset) in offsets.iter().enumerate() {
            _ = writeln!(text, "    partials[{sum}u * PARTIALS + thread] = term_{offset};");
        }
        text += "}\n";
        text.extend(offsets.iter().map(|offset| format!("var<private> term_{offset}: f32;\n")));
        text
    }
}
