//! The tests that need the plugin's private parts: the GPU's passes and shaders, and the pacing of frames.

// The engine's tests run these cases on the CPU. It comes first, as the others use its macro.
#[macro_use]
#[path = "../../crates/engine/tests/reference/mod.rs"]
mod reference;

mod gpu;
#[path = "../../tests/suite/headless.rs"]
mod headless;
mod pacing;
mod self_check;
mod shaders;
mod shapes;
mod waiting;

/// The back end that is held against the reference.
type Tested = gpu::Gpu;
