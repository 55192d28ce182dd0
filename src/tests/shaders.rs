//! Every shader, with every node and variation in it, as Direct3D, Metal and a browser get it.

use std::collections::{BTreeSet, HashSet};

use fractal_flames_engine::checkup::{self, Task};
use fractal_flames_engine::gpu::{Shader, ShaderOptions};
use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::gpu::source::{self, Library, Source};
use crate::jobs::Plan;
use crate::{Groups, Variations};

fn sources() -> HashSet<Source> {
    let mut shaders = crate::gpu::field_shaders().unwrap();
    for is_learning in [false, true] {
        shaders.extend(Shader::shared(is_learning).unwrap());
        let checks = [checkup::passes(), checkup::nodes(), checkup::variations(&[])];
        for check in checks.into_iter().flat_map(Result::unwrap) {
            let (Task::Draw(artwork, ..) | Task::Learn(artwork, _)) = check.task else { continue };
            let all = |_: Option<&crate::Flame>| Groups::ALL;
            let plan =
                Plan::new(&artwork, &Variations::default(), is_learning.then_some(&all), None).unwrap();
            let options = ShaderOptions { is_learning, is_software: false };
            shaders.extend(plan.layers.iter().flat_map(|layer| layer.kind.shaders(options).unwrap()));
            shaders.extend(plan.graph.iter().flat_map(|graph| graph.shaders()).flatten());
        }
    }
    let used: BTreeSet<&str> =
        shaders.iter().flat_map(|shader| shader.files.clone()).chain(["common", "mipmaps"]).collect();
    assert_eq!(used, source::files().map(|file| file.0).collect());
    let library = Library::default();
    let mipmaps = Source { files: "mipmaps.wgsl".into(), text: library.file("mipmaps").unwrap().into() };
    shaders.iter().map(|shader| library.join(shader, false).unwrap()).chain([mipmaps]).collect()
}

#[test]
fn every_shader_translates_to_hlsl_and_msl() {
    for Source { files, text } in sources() {
        let module = naga::front::wgsl::parse_str(&text).expect(&files);
        let info =
            Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module).expect(&files);
        // Shader model 5.1 is that of the compiler that Windows always has, and MSL 2.1 is older than Apple silicon.
        let options = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
        let mut text = String::new();
        let written = hlsl::Writer::new(&mut text, &options, &Default::default())
            .write(&module, &info, None)
            .expect(&files);
        assert!(written.entry_point_names.iter().all(Result::is_ok), "{files}");
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (_, written) = msl::write_string(&module, &info, &options, &Default::default()).expect(&files);
        assert!(written.entry_point_names.iter().all(Result::is_ok), "{files}");
    }
}

/// No driver here folds such code away, so the text is what can be tested.
#[test]
fn no_shader_leans_on_nan_or_infinity_in_a_way_that_fast_math_removes() {
    for Source { files, text } in sources() {
        let code = text.lines().map(|line| line.split("//").next().unwrap());
        for line in code {
            // A compiler knows this mask for a test of NaN. In compiled formulas, 0 may reach these two functions.
            for idiom in ["& 0x7fffffffu", "= log(v", "= atan2(v"] {
                assert!(!line.contains(idiom), "{files}: {line}");
            }
        }
    }
}
