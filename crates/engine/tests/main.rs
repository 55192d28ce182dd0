//! The engine's tests, in one program. They need no renderer.

// It comes first, as the others use its macro.
#[macro_use]
mod reference;

mod beat_clock;
mod chase;
mod compiler;
mod depth;
mod drum_machine;
mod figures;
mod flam3_animation;
mod flam3_damage;
mod flam3_differences;
mod flam3_files;
mod flam3_xforms;
mod flames_in_pictures;
mod folder;
mod fuzz;
mod gradients;
mod graph_files;
mod graph_morphs;
mod graphs;
mod jwildfire_variations;
mod layout;
mod learning;
mod limits;
mod loops;
mod math;
mod morph_vividness;
mod morphs;
mod motifs;
mod numbers;
mod packs;
mod palette_files;
mod peer_variations;
mod picture_files;
mod properties;
mod public_api;
mod random_flames;
mod saved_files;
mod set_files;
mod shapes;
mod shared;
mod signal_beats;
mod signal_nodes;
mod signal_targets;
mod spans;
mod text_files;
mod tones;
mod toy_kind;
mod transitions;
mod videos;

// These are shared with the command's tests.
#[path = "../../cli/tests/command/listing.rs"]
mod listing;
#[path = "../../cli/tests/command/pixels.rs"]
mod pixels;

use std::path::Path;

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(3).unwrap()
}

/// The back end that is held against the reference. The plugin's tests run the same cases on the GPU.
type Tested = reference::rig::Cpu;
