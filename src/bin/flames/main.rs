//! The full `flames`: the commands of `fractal_flames_cli`, with the GPU and the studio.

mod bench_moving;
mod bench_scene;
mod bench_soak;
mod chase;
mod headless;
mod play;
mod show;
mod stream;
mod studio;
mod window;

use std::process::ExitCode;

use fractal_flames_cli::{
    Adapter, BackendName, Build, Host, LiveChase, Machine, Play, Result, Studio, print,
};

struct Full;

impl Build for Full {
    fn adapter(&self) -> Option<Adapter> {
        headless::adapter()
    }

    fn gpu(&self, machine: &Machine) -> Result<Box<dyn Host>> {
        Ok(Box::new(headless::Headless::new(machine)?))
    }

    fn studio(&self, arguments: Studio) -> Result<()> {
        studio::run(arguments)
    }

    fn play(&self, arguments: Play) -> Result<()> {
        play::run(arguments)
    }

    fn chase(&self, show: LiveChase) -> Result<()> {
        chase::run(show)
    }

    fn bench_scene(&self, backend: BackendName, json: bool) -> Result<()> {
        bench_scene::run(backend, json)
    }

    fn bench_soak(&self, backend: BackendName, seconds: u64, json: bool) -> Result<()> {
        bench_soak::run(backend, seconds, json)
    }
}

fn main() -> ExitCode {
    fractal_flames_cli::main(&Full)
}
