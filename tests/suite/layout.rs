//! The code and the manual keep the order that `docs/architecture.md` gives.

use std::path::{Path, PathBuf};

/// The engine's modules from the bottom up. Each may use only those in earlier entries. Between the
/// engine, the commands and the plugin, Cargo holds the order.
const ENGINE: [&[&str]; 12] = [
    &["error"],
    &["model"],
    &["variation"],
    &["families", "gradients", "solid"],
    &["format"],
    &["plan"],
    &["cpu", "gpu", "signals"],
    &["warp"],
    &["layers"],
    &["jobs"],
    &["draw", "morph", "motifs"],
    &["learn", "checkup", "random"],
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// A line for each file in `folder` that names one of these modules of its crate.
fn uses(folder: &str, modules: &[&str]) -> Vec<String> {
    let mut faults = Vec::new();
    for file in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)) {
        let text = std::fs::read_to_string(&file).unwrap();
        let used = modules
            .iter()
            .filter(|module| !folder.ends_with(*module) && text.contains(&format!("crate::{module}::")));
        faults.extend(used.map(|module| format!("{} uses {module}", file.display())));
    }
    faults
}

#[test]
fn imports_point_down() {
    let mut faults = uses("src/gpu", &["scene", "studio"]);
    faults.extend(uses("src/scene", &["studio"]));
    for (height, floor) in ENGINE.iter().enumerate().skip(1) {
        let above = ENGINE[height..].concat();
        faults.extend(floor.iter().flat_map(|module| uses(&format!("crates/engine/src/{module}"), &above)));
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn the_studio_uses_only_the_public_api() {
    assert_eq!(uses("src/studio", &[&ENGINE.concat()[..], &["in_bevy", "scene"]].concat()), [""; 0]);
    let studio = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/studio"));
    assert!(
        studio.iter().all(|file| !std::fs::read_to_string(file).unwrap().contains("fractal_flames_engine"))
    );
}

#[test]
fn every_link_in_the_manual_leads_to_a_file() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages =
        files(&root.join("docs")).into_iter().filter(|file| file.extension().is_some_and(|its| its == "md"));
    for page in pages.chain([root.join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.is_empty() || link.starts_with("https:") || page.with_file_name(link).is_file(),
                "{page:?}: {link}"
            );
        }
    }
}
