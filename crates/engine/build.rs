//! Lists the built-in variations and motifs, so that adding a file is all that it takes to add one.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

/// Writes the name and the text of each file in `folder` with this `ending`, as a Rust slice.
fn list(folder: &str, ending: &str, output: &str) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={folder}");
    let mut files: Vec<PathBuf> =
        fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path())).collect::<Result<_, _>>()?;
    files.sort();
    let mut list = String::from("&[\n");
    for file in &files {
        if let Some(name) = file.file_name().and_then(|name| name.to_str()?.strip_suffix(ending)) {
            writeln!(list, "    ({name:?}, {:?}),", fs::read_to_string(file)?)?;
        }
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join(output), list + "]")?)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-env=FLAMES_OPT_LEVEL={}", env::var("OPT_LEVEL")?);
    list("shaders/variations", ".wgsl", "variations.rs")?;
    list("motifs", ".flame.ron", "motifs.rs")
}
