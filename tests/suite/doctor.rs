//! `flames doctor`, with sound shaders and with broken ones.

use crate::folder::{Folder, said};

#[test]
fn every_pass_node_and_variation_is_checked_and_both_back_ends_are_timed() {
    let _turn = crate::screen::take_turn();
    let report = Folder::new().run("doctor --backend gpu --json");
    assert!(report["passed"] == true && report["machine"]["adapter"].as_str().unwrap().contains("llvmpipe"));
    let names = report["variations"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|one| one["name"].as_str().unwrap().split(", "));
    assert!(names.eq(bevy_fractal_flames::Variations::default().names()));
    assert!(report["nodes"].to_string().contains("kaleidoscope"));
    for backend in ["cpu", "gpu"] {
        assert!(report["millions_a_second"][backend]["learned_samples"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn a_broken_shader_fails_it_and_its_pass_is_named() {
    for (file, sound, broken, pass) in [
        ("sampler", "return Chain(point, last", "return Chain(point.yx, last", "sampler"),
        ("splat", "sums[index] = sum;", "sums[index] = add_scaled(sum, 0.3, sum);", "splat"),
        ("splat", "by_x.color, by_y.color,", "by_y.color, by_x.color,", "splat adjoint"),
        ("optimizer", "parameters[index] = state[0];", "parameters[index] = state[1];", "optimizer"),
        ("julia", "z = times(z, z) + c;", "z = times(z, z) + c", "julia"),
    ] {
        let home = if file == "julia" { "crates/engine/src/layers/figure/julia" } else { "shaders" };
        let (folder, text) = (Folder::new(), std::fs::read_to_string(format!("{home}/{file}.wgsl")).unwrap());
        assert!(text.contains(sound), "{sound}");
        std::fs::write(folder.path(&format!("{file}.wgsl")), text.replace(sound, broken)).unwrap();
        let output = folder.command("doctor --backend gpu --quick --shaders .").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.code() == Some(1) && said(&output).contains(&format!("in the pass `{pass}`;")),
            "{report}"
        );
    }
}

#[test]
fn a_variation_that_the_gpu_gets_wrong_in_one_quadrant_is_named() {
    let (folder, text) = (Folder::new(), std::fs::read_to_string("shaders/common.wgsl").unwrap());
    // By a whole turn, which does not show in the sines and cosines that the checks of the passes take of it.
    let broken = text
        .replace("select(atan2(y, x),", "select(atan2(y, x) + select(0.0, 6.2831853, x < 0.0 && y > 0.0),");
    std::fs::write(folder.path("common.wgsl"), broken).unwrap();
    let output =
        folder.command("doctor --backend gpu --shaders . --variations polar,spherical").output().unwrap();
    let names: Vec<String> = said(&output).split([':', ',', ';']).map(|name| name.trim().into()).collect();
    assert!(names.contains(&"polar".into()) && !names.contains(&"spherical".into()), "{names:?}");
}
