//! The tests, in one program so that Bevy is linked once.

mod animate;
mod beat_clock;
mod cameras;
mod clips;
mod command;
mod compatibility;
mod deep_pictures;
mod depth;
mod desk;
mod doctor;
mod drums;
mod exact;
mod examples;
mod families;
mod faults;
mod ffmpeg;
mod flags;
mod flam3_animation;
mod flam3_damage;
mod flam3_differences;
mod flam3_pictures;
mod flam3_xforms;
mod flames_in_pictures;
mod gradients;
mod graph_entities;
mod graph_live;
mod headless;
mod host_apps;
mod limits;
mod live_chase;
mod live_coding;
mod loops;
mod morph_vividness;
mod morphs;
mod motif_command;
mod motifs;
mod palette_files;
mod picture_files;
mod pictures;
mod play;
mod properties;
mod random_flames;
mod saved_files;
mod saved_scenes;
mod scene;
mod screen;
mod sets;
mod shapes;
mod signal_targets;
mod signal_videos;
mod signals;
mod solids;
mod stage;
mod studio_editing;
mod studio_files;
mod studio_framing;
mod studio_graph;
mod studio_making;
mod studio_motifs;
mod studio_nodes;
mod studio_sets;
mod studio_signals;
mod studio_videos;
mod studio_window;
mod surfaces;
mod text_files;
mod tones;
mod transparency;
mod video_input;
mod warping;
mod wayland;
mod world;

// This is shared with the engine's tests.
#[path = "../../crates/engine/tests/shared/mod.rs"]
mod shared;

// These are shared with the light build's tests.
#[path = "../../crates/cli/tests/command/chase_cases.rs"]
mod chase_cases;
#[path = "../../crates/cli/tests/command/folder.rs"]
mod folder;
#[path = "../../crates/cli/tests/command/format_cases.rs"]
mod format_cases;
#[path = "../../crates/cli/tests/command/picture_cases.rs"]
mod picture_cases;
#[path = "../../crates/cli/tests/command/pixels.rs"]
mod pixels;
#[path = "../../crates/cli/tests/command/sampling_cases.rs"]
mod sampling_cases;
#[path = "../../crates/cli/tests/command/waiting.rs"]
mod waiting;

// For the shared tests. The light build has it from `bevy_math`.
use bevy::math;

/// The full build of `flames`.
fn program() -> std::path::PathBuf {
    env!("CARGO_BIN_EXE_flames").into()
}

fn repository() -> &'static std::path::Path {
    env!("CARGO_MANIFEST_DIR").as_ref()
}

/// For the tests that run on both back ends. The light build's tests run them on the CPU.
const BACKEND: &str = "gpu";
