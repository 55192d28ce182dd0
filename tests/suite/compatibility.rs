//! Command lines that were written for a release. `scripts/check-compatibility` covers the releases'
//! Rust API, and the tests that open `tests/fixtures` cover their files.

use std::collections::HashMap;

use crate::folder::{Folder, said};

/// Each flag in a command's help, with the names of its values.
fn flags_in_help(folder: &Folder, command: &str) -> HashMap<String, Vec<String>> {
    let output = folder.command(&format!("{command} --help")).output().unwrap();
    assert!(output.status.success(), "{command}: {}", said(&output));
    let help = String::from_utf8(output.stdout).unwrap();
    let (mut flags, mut names) = (HashMap::<String, Vec<String>>::new(), Vec::new());
    for line in help.lines() {
        let text = line.trim_start();
        // A flag is indented by 2 or 6, and what is said of it by 10.
        if line.len() - text.len() <= 6 && text.starts_with(['-', '<']) {
            let words = text.split([' ', ',']).filter(|word| !word.is_empty());
            let more = words.clone().skip(1).take_while(|word| word.starts_with("--"));
            names = words.take(1).chain(more).collect();
        }
        // Values are listed in one line, or each in a line of its own.
        let listed = text.split_once("[possible values: ").and_then(|(_, rest)| rest.split(']').next());
        let values = listed.or(text.strip_prefix("- ").and_then(|rest| rest.split(':').next()));
        for &name in &names {
            let values = values.into_iter().flat_map(|values| values.split(", "));
            flags.entry(name.to_owned()).or_default().extend(values.map(str::to_owned));
        }
    }
    flags
}

#[test]
fn every_flag_and_value_of_each_release_is_still_there() {
    let (folder, mut helps) = (Folder::new(), HashMap::new());
    let releases = [include_str!("../fixtures/flags-1.txt"), include_str!("../fixtures/flags-2.txt")];
    for line in releases.into_iter().flat_map(str::lines).filter(|line| !line.starts_with('#')) {
        let words: Vec<&str> = line.split(' ').collect();
        let (command, flag) = (words[0], words[1]);
        let help = helps.entry(command).or_insert_with(|| flags_in_help(&folder, command));
        let values = help.get(flag).unwrap_or_else(|| panic!("`flames {command}` has lost {flag}"));
        for &value in &words[2..] {
            assert!(values.iter().any(|its| its == value), "`flames {command} {flag}` has lost {value}");
        }
    }
    assert_eq!(helps.len(), 11);
}

/// The help does not list this spelling.
#[test]
fn colours_is_still_another_name_for_colors() {
    let folder = Folder::new();
    let [british, american, free] = ["--freeze colours", "--freeze colors", ""].map(|flags| {
        folder.run(&format!("fit shapes.png --layers 1 --generators 4 --steps 3 --backend cpu {flags}"));
        folder.read("shapes.flame.ron")
    });
    assert!(british == american && british != free);
}
