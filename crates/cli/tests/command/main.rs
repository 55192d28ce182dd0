//! The tests of the `flames` command that need no renderer. They run its light build.

mod folder;
mod pixels;
mod sampling_cases;

use std::path::{Path, PathBuf};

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
