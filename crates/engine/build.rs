//! Lists the built-in variations, nodes, motifs and kernels of layers, so that adding a file is all that it takes to add one.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        files.extend(if path.is_dir() { files_under(&path)? } else { vec![path] });
    }
    Ok(files)
}

/// Writes the name and the text of each file under `folder` with this `ending`, as a Rust slice.
fn list(folder: &str, ending: &str, output: &str) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={folder}");
    let mut files = files_under(folder.as_ref())?;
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
    list("shaders/nodes", ".node.wgsl", "nodes.rs")?;
    list("src/layers", ".wgsl", "layer_shaders.rs")?;
    list("motifs", ".flame.ron", "motifs.rs")
}
