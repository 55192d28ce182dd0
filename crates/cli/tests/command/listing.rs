//! Holds a listing against its file in `api/`. The engine's tests use this file too.

use std::collections::BTreeSet;

const REWRITE: &str = "REWRITE_API=1 scripts/test --light public_api";

/// Fails with the lines that differ. With `REWRITE_API`, it writes the file first.
pub fn assert_is_listed(name: &str, about: &str, lines: &str) {
    let path = crate::repository().join("api").join(name);
    let now = format!("# {about}\n# Written by `{REWRITE}`.\n\n{lines}");
    if std::env::var_os("REWRITE_API").is_some() {
        std::fs::write(&path, &now).unwrap();
    }
    let listed = std::fs::read_to_string(&path).unwrap_or_default();
    let [old, new] = [&listed, &now].map(|text| BTreeSet::from_iter(text.lines()));
    let gone = old.difference(&new).map(|line| format!("- {line}\n"));
    let changes: String = gone.chain(new.difference(&old).map(|line| format!("+ {line}\n"))).collect();
    assert!(
        listed == now,
        "api/{name} differs from the source. Users may rely on a line with a `-`.\n\n{changes}\n\
        If that is meant, run: {REWRITE}"
    );
}
