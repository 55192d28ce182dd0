//! A shader, as the names of its files and the WGSL that is generated for it.

use super::setup::{Twin, constant};
use crate::error::Result;
use crate::plan::{Differentiable, ENCODE_INPUTS, Formulas, PIXEL_PAIR, UPDATE_INPUTS};
use crate::variation::Surroundings;

/// The name and the text of each WGSL file in the folders of the kinds of layer.
pub const LAYER_SHADERS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/layer_shaders.rs"));

/// For programs that read the layer's block where it is.
pub const IN_BLOCK: Surroundings = Surroundings {
    parameter: |offset| format!("parameters[setup.block + {offset}u]"),
    add_gradient: |offset, term| format!("tone_terms[{offset}] += clip({term}, 1e30);"),
};

#[derive(Clone, Copy, Debug)]
pub struct ShaderOptions {
    pub is_learning: bool,
    /// Whether the driver runs shaders on the CPU.
    pub is_software: bool,
}

#[derive(Clone, Debug)]
pub struct Shader {
    /// Files in the plugin's `shaders/` or in a kind's folder, without their ending. `common` comes before them by itself.
    pub files: Vec<&'static str>,
    pub generated: String,
}

impl Shader {
    pub fn new(files: impl IntoIterator<Item = &'static str>) -> Self {
        Self { files: files.into_iter().collect(), generated: String::new() }
    }

    /// These files with `composite`, for a pass that lays pixels over the picture.
    pub fn compositing(files: impl IntoIterator<Item = &'static str>) -> Result<Self> {
        let over = &Formulas::get()?.over;
        Ok(Self::new(["composite"].into_iter().chain(files))
            .with(&over.forward.to_wgsl("over_formula", PIXEL_PAIR, &IN_BLOCK))
            .with(&over.adjoint.to_wgsl("over_formula_adjoint", PIXEL_PAIR + 4, &IN_BLOCK)))
    }

    /// The kernels that compare a picture with a goal by this loss.
    pub fn loss(loss: &Differentiable, surroundings: &Surroundings) -> Self {
        Self::new(["random", "loss"])
            .with(&loss.forward.to_wgsl("loss_formula", PIXEL_PAIR, surroundings))
            .with(&loss.adjoint.to_wgsl("loss_formula_adjoint", PIXEL_PAIR + 1, surroundings))
    }

    /// The shaders that every drawing needs, or every run of learning, whatever its layers.
    pub fn shared(is_learning: bool) -> Result<Vec<Self>> {
        let mut shaders = vec![Self::compositing([])?, Self::new(["reduce"])];
        if is_learning {
            let Formulas { loss, update, .. } = Formulas::get()?;
            shaders.extend([
                Self::new(["goal"]),
                Self::loss(loss, &IN_BLOCK),
                Self::new(["optimizer"]).with(&update.to_wgsl("update", UPDATE_INPUTS, &IN_BLOCK)),
            ]);
        } else {
            shaders.push(Self::new(["output"]).with(&Formulas::get()?.encode.to_wgsl(
                "encode_formula",
                ENCODE_INPUTS,
                &IN_BLOCK,
            )));
        }
        Ok(shaders)
    }

    #[must_use]
    pub fn with(mut self, wgsl: &str) -> Self {
        self.generated += wgsl;
        self
    }

    #[must_use]
    pub fn with_constant<T: Twin + std::fmt::Debug>(self, name: &str, value: T) -> Self {
        self.with(&constant(name, value))
    }
}
