//! The two builds of `flames`. The light one has every command that the CPU can do alone. The full
//! one, in `bevy_fractal_flames`, adds what needs Bevy's renderer.

use std::time::Duration;

use fractal_flames_engine::FlameError;
use fractal_flames_engine::jobs::{CpuExecutor, Executor};

use crate::Result;
use crate::arguments::{BackendName, Machine};
use crate::chase::LiveChase;
use crate::play::Play;
use crate::studio::Studio;

/// A graphics adapter.
pub struct Adapter {
    /// What its driver calls it.
    pub name: String,
    /// Whether it runs shaders on the CPU.
    pub is_software: bool,
    /// Its driver, its limits and the like, each with its name, for a bug report.
    pub details: Vec<(&'static str, String)>,
}

/// A back end, and whatever must go on for its work to be done.
pub trait Host {
    /// What runs the passes at the moment.
    fn executor(&self) -> Result<&dyn Executor, FlameError>;

    /// Whether that is the GPU.
    fn is_gpu(&self) -> bool;

    /// Uses this text in place of a built-in shader, by its file's name without the ending.
    fn replace_shader(&mut self, _name: &str, _text: String) -> Result<(), FlameError> {
        Err(FlameError::Backend("the CPU back end has no shaders".into()))
    }

    /// Lets work go on for a moment. Returns whether the executor has been replaced, as it is when a
    /// graphics device is lost. Its workers must then be replaced too.
    fn wait(&mut self) -> Result<bool, FlameError>;
}

impl Host for CpuExecutor {
    fn executor(&self) -> Result<&dyn Executor, FlameError> {
        Ok(self)
    }

    fn is_gpu(&self) -> bool {
        false
    }

    fn wait(&mut self) -> Result<bool, FlameError> {
        // Short against a job, of which several are under way.
        std::thread::sleep(Duration::from_millis(3));
        Ok(false)
    }
}

/// What only the full build can do. Each default is the light build's answer.
pub trait Build {
    /// The best graphics adapter.
    fn adapter(&self) -> Option<Adapter> {
        None
    }

    /// A host on the GPU.
    fn gpu(&self, _machine: &Machine) -> Result<Box<dyn Host>> {
        lacks("the GPU back end")
    }

    /// `flames studio`
    fn studio(&self, _arguments: Studio) -> Result<()> {
        lacks("the studio")
    }

    /// `flames play`
    fn play(&self, _arguments: Play) -> Result<()> {
        lacks("the window that `flames play` needs")
    }

    /// `flames chase`, on the screen
    fn chase(&self, _show: LiveChase) -> Result<()> {
        lacks("the window that `flames chase` needs unless you give -o, --save or --stream")
    }

    /// `flames bench --scene`
    fn bench_scene(&self, _backend: BackendName, _json: bool) -> Result<()> {
        lacks("the plugin, which --scene measures")
    }

    /// `flames bench --soak`
    fn bench_soak(&self, _backend: BackendName, _seconds: u64, _json: bool) -> Result<()> {
        lacks("the plugin, which --soak measures")
    }
}

/// The build without a renderer.
pub struct Light;

impl Build for Light {}

fn lacks<T>(what: &str) -> Result<T> {
    let advice =
        "for the full one, run `cargo install --locked --path . --features app` in the source's folder";
    Err(format!("this light build of flames lacks {what}; {advice}").into())
}
