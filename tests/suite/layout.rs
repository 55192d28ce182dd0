//! The code and the manual keep the order that `docs/architecture.md` gives.

use std::path::{Path, PathBuf};

/// From the bottom up. Each folder may use those in earlier entries, and `scene` and its peers each other.
const FLOORS: [&[&str]; 7] = [
    &["model"],
    &["variation"],
    &["families", "solid"],
    &["format"],
    &["plan"],
    &["cpu", "gpu"],
    &["learn", "morph", "scene"],
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn imports_point_down_and_the_studio_uses_only_the_public_api() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut faults = Vec::new();
    let mut forbid = |folder: &str, others: &[&str]| {
        for file in files(&source.join(folder)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let used = others
                .iter()
                .filter(|&&other| other != folder && text.contains(&format!("crate::{other}::")));
            faults.extend(used.map(|other| format!("{} uses {other}", file.display())));
        }
    };
    for (height, floor) in FLOORS.iter().enumerate() {
        let above = FLOORS[height + usize::from(floor.contains(&"scene"))..].concat();
        floor.iter().for_each(|folder| forbid(folder, &[&above[..], &["studio"]].concat()));
    }
    forbid("studio", &[&FLOORS.concat()[..], &["error"]].concat());
    assert_eq!(faults, [""; 0]);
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
