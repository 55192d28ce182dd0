//! The GPU as a rig, and what only the GPU does in its passes.

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use fractal_flames_engine::gpu::ShaderOptions;

use super::headless::{app_with, run_until};
use super::reference::motifs::copied;
use super::reference::passes::{artwork, flam3_tone, flame, largest_difference, with_palette};
use super::reference::rig::{Case, Cpu, Rig, norm};
use crate::jobs::{Executor, Plan};
use crate::plan::{Chains, Region};
use crate::*;

/// An app whose render graph runs the jobs.
pub struct Gpu {
    pub app: App,
}

impl Gpu {
    fn backend(&self) -> &ActiveBackend {
        self.app.world().resource()
    }
}

impl Rig for Gpu {
    fn start() -> Self {
        Self { app: app_with(FractalFlamesPlugin::new(Backend::Gpu), true, "assets") }
    }

    fn executor(&self) -> &dyn Executor {
        self.backend().executor().unwrap()
    }

    fn wait<T>(&mut self, mut poll: impl FnMut() -> Option<T>) -> T {
        run_until(&mut self.app, |_| poll())
    }
}

#[test]
fn a_layer_too_large_for_workgroup_memory_has_the_same_gradient_on_both_back_ends() {
    let case = Case::new(artwork([Flame::random(300, 9)]), Chains::for_learning(7, 60_000, 300));
    let [cpu, gpu] = [Cpu::start().gradient(&case).gradient, Gpu::start().gradient(&case).gradient];
    let learned: Vec<usize> =
        (0..).zip(case.plan.roles(&case.artwork)).filter_map(|(index, role)| role.map(|_| index)).collect();
    let error = norm(learned.iter().map(|&index| f64::from(cpu[index] - gpu[index])));
    assert!(error < 0.01 * norm(learned.iter().map(|&index| cpu[index].into())), "{error}");
}

#[test]
fn sorting_chains_by_program_changes_no_pixel() {
    let names =
        ["julian", "spherical", "swirl", "disc", "ngon", "waves", "bipolar", "cpow", "elliptic", "curl"];
    let mut flame = with_palette(Flame::random(names.len(), 5), 16);
    for (generator, name) in flame.generators.iter_mut().zip(names) {
        generator.variations.push(Variation::new(name, 0.2));
    }
    let (artwork, options) = (artwork([flame]), ShaderOptions { is_learning: false, is_software: false });
    let shaders =
        Plan::new(&artwork, &default(), None, None).unwrap().layers[0].kind.shaders(options).unwrap();
    assert!(shaders.iter().any(|shader| shader.files.contains(&"sampler_sorted")));
    // The last workgroup is not full.
    let (chains, whole) = (Chains::new(5, 64 * 64 * 9, 32, 64), Region::whole(artwork.composition.size));
    let mut rig = Gpu::start();
    let expected = rig.draw(&artwork, chains, whole, whole);
    assert!(expected.iter().collect::<std::collections::BTreeSet<_>>().len() > 20, "the picture is blank");
    rig.backend().gpu().unwrap().pretend_to_be_hardware();
    assert!(largest_difference(&rig.draw(&artwork, chains, whole, whole), &expected) <= 1);
}

#[test]
fn a_job_that_is_spread_over_many_frames_gives_the_same_pixels() {
    let artwork = artwork([with_palette(flame(6, Tone::Flam3(flam3_tone())), 9), flame(2, Tone::Peak)]);
    let (chains, whole) = (Chains::new(5, 1_000_000, 32, 64), Region::whole(artwork.composition.size));
    let mut rig = Gpu::start();
    let [(at_once, few), (in_parts, many)] = [u64::MAX, 1].map(|budget| {
        rig.app.insert_resource(FlameBudget::new(budget));
        let frame = |rig: &Gpu| rig.app.world().resource::<FrameCount>().0;
        let first = frame(&rig);
        (rig.draw(&artwork, chains, whole, whole), frame(&rig) - first)
    });
    // No frame may take more than 2¹⁶ samples of it.
    assert!(at_once == in_parts && many >= 15, "{few} frames, and {many}");
}

/// The software driver that runs these tests otherwise gets shaders of its own.
#[test]
fn the_shaders_for_a_real_gpu_match_the_reference_and_the_cpus_warp() {
    let (mut cpu, mut gpu) =
        (app_with(FractalFlamesPlugin::new(Backend::Cpu), false, "assets"), Gpu::start());
    gpu.app.update();
    gpu.backend().gpu().unwrap().pretend_to_be_hardware();
    let learned = artwork([
        // These three learn side by side.
        flame(1, Tone::default()),
        flame(3, Tone::Peak),
        flame(4, Tone::default()),
        with_palette(flame(2, Tone::Flam3(flam3_tone())), 9),
    ]);
    let case = Case::new(learned, Chains::for_learning(7, 6000, 4));
    assert_eq!(case.expected().faults(&gpu.gradient(&case)), [""; 0]);
    let warped = Artwork::new(Composition::new(UVec2::new(300, 200)), [Flame::random(12, 3)]);
    let [ours, expected] = [&mut gpu.app, &mut cpu].map(|app| {
        let entity =
            app.world_mut().spawn((warped.clone().into_bundle(), Picture::new(PictureMode::Export))).id();
        run_until(app, |world| {
            let picture = world.get::<Picture>(entity).filter(|picture| picture.progress() >= 1.0)?;
            world.resource::<Assets<Image>>().get(picture.image())?.data.clone()
        })
    });
    let error =
        norm(ours.iter().zip(&expected).map(|(a, b)| a.abs_diff(*b).into())) / (ours.len() as f64).sqrt();
    assert!(error < 1.0 && expected.iter().any(|&channel| (50..200).contains(&channel)), "{error}");
}

#[test]
fn a_step_of_several_batches_has_the_same_gradient_on_both_back_ends() {
    // Each back end cuts these into batches in its own way, so they agree only as estimates do.
    let case = Case::new(
        artwork([copied(flame(7, Tone::default()), 5, true)]),
        Chains::for_learning(7, 1_500_000, 4),
    );
    let [cpu, gpu] = [Cpu::start().gradient(&case).gradient, Gpu::start().gradient(&case).gradient];
    let learned: Vec<usize> =
        (0..).zip(case.plan.roles(&case.artwork)).filter_map(|(index, role)| role.map(|_| index)).collect();
    let error = norm(learned.iter().map(|&index| f64::from(cpu[index] - gpu[index])));
    assert!(error < 0.03 * norm(learned.iter().map(|&index| cpu[index].into())), "{error}");
}
