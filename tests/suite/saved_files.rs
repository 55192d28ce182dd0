//! What the command says of the locks in a `.flame.ron`.

use bevy_fractal_flames::FlameFile;

use crate::folder::{Folder, said};

/// A file with a generator and a Julia set, each with these locks.
fn with_locks(of_generator: &str, of_figure: &str) -> Folder {
    let text = format!(
        r#"(version: 1, compositions: [(composition: (size: (16, 16)), flames: [
            (generators: [(), (variations: [(name: "julian", weight: 0.5)], locks: [{of_generator}])]),
            (locks: [{of_figure}], figure: Julia(
                placement: (position: (0, 0), scale: 1, rotation: 0),
                c: (0, 1), iterations: 8, escape: Smooth, colors: [(0, 0, 0, 1), (1, 1, 1, 1)],
            )),
        ])])"#
    );
    let folder = Folder::new();
    std::fs::write(folder.path("a.flame.ron"), text).unwrap();
    folder
}

/// The warnings of `flames info`, and those of `flames render`. Both must succeed.
fn warnings(folder: &Folder) -> [Vec<String>; 2] {
    ["info a.flame.ron", "render a.flame.ron -o a.png --backend cpu"].map(|line| {
        let output = folder.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", said(&output));
        said(&output).lines().filter(|line| line.starts_with("warning")).map(str::to_owned).collect()
    })
}

#[test]
fn a_lock_that_names_nothing_is_kept_with_one_warning_that_suggests_a_name() {
    let folder = with_locks(r#""colour""#, "");
    let file = FlameFile::load(folder.path("a.flame.ron")).unwrap();
    assert!(file.artworks[0].flames[0].generators[1].locks.names().eq(["colour"]));
    for lines in warnings(&folder) {
        let parts = ["a.flame.ron", "layer 0, generator 1", "`colour`", "did you mean `color`?"];
        assert!(lines.len() == 1 && parts.iter().all(|part| lines[0].contains(*part)), "{lines:?}");
    }
}

#[test]
fn locks_that_name_parameters_give_no_warning() {
    for (of_generator, of_figure) in
        [(r#""affine.4", "color", "julian.power""#, r#""placement""#), (r#""all""#, r#""all""#)]
    {
        assert_eq!(warnings(&with_locks(of_generator, of_figure)).concat(), [""; 0]);
    }
}
