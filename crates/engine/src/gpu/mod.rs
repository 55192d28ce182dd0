//! The GPU's work as data: which shaders to compile, and which kernels to dispatch on which buffers.
//!
//! Layers describe their passes with these, and the plugin carries them out in Bevy's render graph.

mod commands;
pub mod histogram;
pub mod setup;
mod shader;

pub use crate::variation::Surroundings;
pub use commands::{Command, Commands, MOST_THREADS};
pub use setup::Setup;
pub use shader::{IN_BLOCK, LAYER_SHADERS, Shader, ShaderOptions};
