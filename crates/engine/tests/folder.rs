//! A place for files. It has the names of the command's `Folder`, so that `shared` can use either.

use std::path::PathBuf;
use std::process::{Command, Output};

use crate::pixels::shapes;

/// A folder with `shapes.png` in it.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        shapes([250, 240, 200, 255]).save(folder.path("shapes.png")).unwrap();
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

    pub fn shell(&self, line: &str) -> Output {
        Command::new("bash").args(["-c", line]).current_dir(&self.0).output().unwrap()
    }
}

pub fn said(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}
