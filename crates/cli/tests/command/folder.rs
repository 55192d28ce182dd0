//! A place in which to run the `flames` command. The plugin's tests use this file too.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

use crate::pixels::shapes;

/// A folder with `shapes.png` in it.
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        shapes([250, 240, 200, 255]).save(folder.path("shapes.png")).unwrap();
        folder
    }

    /// A folder that also has these files of `tests/fixtures/cases`.
    pub fn with_cases(names: &[&str]) -> Self {
        let folder = Self::new();
        for name in names {
            std::fs::copy(crate::repository().join("tests/fixtures/cases").join(name), folder.path(name))
                .unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> image::DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(crate::program());
        command.args(line.split_whitespace()).current_dir(&self.0).env_remove("XDG_RUNTIME_DIR");
        command
    }

    /// Runs a line of the shell, in which `flames` is the command.
    pub fn shell(&self, line: &str) -> Output {
        let path =
            format!("{}:{}", crate::program().parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("bash").args(["-c", line]).env("PATH", path).current_dir(&self.0).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its JSON, if it has any.
    pub fn run(&self, line: &str) -> Value {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", said(&output));
        serde_json::from_slice(&output.stdout).unwrap_or_default()
    }
}

pub fn said(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}
