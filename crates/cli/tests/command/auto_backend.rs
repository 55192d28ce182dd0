//! `--backend auto`, on a sound GPU and on a faulty one.

use fractal_flames_cli::{Adapter, BackendName, Build, Host, Machine, Runner};
use fractal_flames_engine::FlameError;
use fractal_flames_engine::jobs::{CpuExecutor, DrawJob, Drawn, Executor, LearnJob, Learned, Worker};
use fractal_flames_engine::plan::Chains;
use fractal_flames_engine::plan::field::FieldJob;

/// A real GPU that is the CPU; if it `is_faulty`, one whose gradients have the wrong sign.
struct Pretended {
    is_faulty: bool,
    cpu: CpuExecutor,
}

struct Negated(Box<dyn Worker<LearnJob, Learned>>);

impl Worker<LearnJob, Learned> for Negated {
    fn submit(&mut self, job: LearnJob) {
        self.0.submit(job);
    }

    fn poll(&mut self) -> Option<Result<Learned, FlameError>> {
        let negate = |learned: Learned| Learned {
            gradient: learned.gradient.iter().map(|slope| -slope).collect(),
            ..learned
        };
        Some(self.0.poll()?.map(negate))
    }
}

impl Executor for Pretended {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>> {
        if self.is_faulty { Box::new(Negated(self.cpu.learner())) } else { self.cpu.learner() }
    }

    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>> {
        self.cpu.drawer()
    }

    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>> {
        self.cpu.field()
    }

    fn tile_bins(&self, layers: usize) -> usize {
        self.cpu.tile_bins(layers)
    }

    fn drawing_chains(&self, seed: u64, samples: u64) -> Chains {
        self.cpu.drawing_chains(seed, samples)
    }

    fn speed(&self) -> Option<f64> {
        None
    }
}

impl Host for Pretended {
    fn executor(&self) -> Result<&dyn Executor, FlameError> {
        Ok(self)
    }

    fn is_gpu(&self) -> bool {
        true
    }

    fn wait(&mut self) -> Result<bool, FlameError> {
        self.cpu.wait()
    }
}

impl Build for Pretended {
    fn adapter(&self) -> Option<Adapter> {
        Some(Adapter { name: "pretended".into(), is_software: false, details: Vec::new() })
    }

    fn gpu(&self, _: &Machine) -> fractal_flames_cli::Result<Box<dyn Host>> {
        Ok(Box::new(Self { cpu: CpuExecutor::without_threads(), ..*self }))
    }
}

#[test]
fn the_commands_auto_takes_a_sound_gpu_and_leaves_a_faulty_one() {
    let chosen = [false, true].map(|is_faulty| {
        let build = Pretended { is_faulty, cpu: CpuExecutor::without_threads() };
        Runner::new(&build, &Machine { backend: BackendName::Auto, threads: None }).unwrap().backend_name()
    });
    assert_eq!(chosen, ["gpu", "cpu"]);
}
