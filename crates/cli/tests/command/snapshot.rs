//! What a folder holds, to show that a command has left it alone.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::folder::{Folder, said};

/// Every entry below a folder, with a file's bytes. Links to folders are not followed.
pub fn snapshot(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut all = BTreeMap::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.is_symlink() {
            all.extend(snapshot(&path));
        }
        all.insert(path.clone(), if path.is_file() { std::fs::read(path).unwrap() } else { Vec::new() });
    }
    all
}

/// Runs a line of the shell that must fail with an error that has all these words, and change nothing.
pub fn assert_refused(folder: &Folder, line: &str, words: &[&str]) {
    let before = snapshot(folder.0.path());
    let output = folder.shell(line);
    let message = said(&output);
    let error = message.lines().last().unwrap_or_default();
    let is_clear = error.starts_with("error: ") && words.iter().all(|word| error.contains(word));
    assert!(matches!(output.status.code(), Some(1 | 2)) && is_clear, "{line}: {message}");
    assert!(snapshot(folder.0.path()) == before, "{line}: it has changed the folder");
}

/// Runs a line of the shell that must succeed, and returns its messages.
pub fn succeeds(folder: &Folder, line: &str) -> String {
    let output = folder.shell(&format!("set -e -o pipefail; {line}"));
    assert!(output.status.success(), "{line}: {}", said(&output));
    said(&output)
}
