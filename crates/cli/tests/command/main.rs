//! The tests of the `flames` command that need no renderer. They run its light build, through a Unix shell.
#![cfg(unix)]

mod assignments;
mod auto_backend;
mod chase_cases;
mod chase_live;
mod chase_outputs;
mod chase_sources;
mod chase_tracking;
mod clips;
mod conventions;
mod effects;
mod folder;
mod format_cases;
mod interrupts;
mod large_pictures;
mod listing;
mod loops;
mod motif_fits;
mod overwriting;
mod pace;
mod picture_cases;
mod pixels;
mod public_api;
mod sampling_cases;
mod saved_chases;
mod saved_sets;
mod signalling;
mod snapshot;
mod sound_cases;
mod waiting;

use std::path::{Path, PathBuf};

// The plugin's tests have it from Bevy.
use bevy_math as math;

/// The light build. It is an example, which `cargo test` builds beside the folder of the tests.
fn program() -> PathBuf {
    let profile = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned();
    profile.join("examples").join(format!("flames{}", std::env::consts::EXE_SUFFIX))
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// For the tests that run on both back ends. The plugin's tests run them on the GPU.
const BACKEND: &str = "cpu";
