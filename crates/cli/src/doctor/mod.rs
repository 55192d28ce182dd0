//! `flames doctor`: hold the GPU against the CPU, time both, and print a report.

mod report;
mod timing;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use fractal_flames_engine::FlameError;
use fractal_flames_engine::checkup::{self, Check, Checkup};
use fractal_flames_engine::jobs::CpuExecutor;

use self::report::Report;
use crate::arguments::{BackendName, Machine};
use crate::runner::{cpu, progress_bar};
use crate::{Build, Host, Result, print};

/// The longest that one check may take. Most of it is compiling, at which some drivers are very slow.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Args)]
pub struct Doctor {
    #[command(flatten)]
    machine: Machine,
    /// Check only the passes, and leave out the nodes, the variations and the timings
    #[arg(long)]
    quick: bool,
    /// Check only these variations, and no nodes [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', conflicts_with = "quick")]
    variations: Vec<String>,
    /// Use the WGSL files in this folder in place of the built-in shaders of their names, to try a fix
    #[arg(long, value_name = "FOLDER")]
    shaders: Option<PathBuf>,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
}

impl Doctor {
    pub fn run(self, build: &dyn Build) -> Result<()> {
        let (mut cpu, mut report) = (cpu(&self.machine)?, Report::new(build.adapter()));
        let has_gpu = match self.machine.backend {
            BackendName::Auto => report.adapter.is_some() || self.shaders.is_some(),
            BackendName::Gpu => true,
            BackendName::Cpu => false,
        };
        let variations = checkup::variations(&self.variations)?;
        if has_gpu {
            let mut gpu = build.gpu(&Machine { backend: BackendName::Gpu, ..self.machine })?;
            self.shaders.iter().try_for_each(|folder| replace_shaders(folder, gpu.as_mut()))?;
            let passes = check(checkup::passes()?, gpu.as_mut(), &cpu, "passes");
            (report.suspects, report.passes) = (passes.suspects(), passes.findings);
            // With a broken pass, every node and variation would fail.
            if report.fault().is_none() && !self.quick {
                if self.variations.is_empty() {
                    report.nodes = check(checkup::nodes()?, gpu.as_mut(), &cpu, "nodes").findings;
                }
                report.variations = check(variations, gpu.as_mut(), &cpu, "variations").findings;
                report.gpu_speeds = Some(timing::measure(gpu.as_mut())?);
            }
        }
        if !self.quick {
            report.cpu_speeds = Some(timing::measure(&mut cpu)?);
        }
        if self.json { print(report.to_json()) } else { print(&report) }?;
        report.fault().map_or(Ok(()), |fault| Err(fault.into()))
    }
}

fn replace_shaders(folder: &Path, gpu: &mut dyn Host) -> Result<()> {
    let in_file = |path: &Path, error: std::io::Error| FlameError::from(error).in_file(path);
    for entry in folder.read_dir().map_err(|error| in_file(folder, error))? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".wgsl")) {
            let text = std::fs::read_to_string(&path).map_err(|error| in_file(&path, error))?;
            gpu.replace_shader(name, text).map_err(|error| error.in_file(&path))?;
        }
    }
    Ok(())
}

/// Lets work go on for a moment. A device that is lost is an error here, although its host replaces it.
fn wait(host: &mut dyn Host) -> Result<(), FlameError> {
    if host.wait()? { Err(FlameError::Backend("the graphics device was lost".into())) } else { Ok(()) }
}

/// Runs checks to their end, or until the GPU is lost or stops answering. That fails the check under way.
fn check(checks: Vec<Check>, gpu: &mut dyn Host, cpu: &CpuExecutor, label: &str) -> Checkup {
    let (bar, count, mut checkup) = (progress_bar(label), checks.len(), Checkup::new(checks));
    let mut run = || {
        let (mut ended, mut since) = (0, Instant::now());
        while !checkup.advance(gpu.executor()?, cpu) {
            if checkup.findings.len() > ended {
                (ended, since) = (checkup.findings.len(), Instant::now());
                bar.set_position((1000 * ended / count) as u64);
            }
            wait(gpu)?;
            if since.elapsed() > PATIENCE {
                return Err(FlameError::Backend("the GPU gave no answer".into()));
            }
        }
        Ok(())
    };
    if let Err(error) = run() {
        checkup.conclude(Err(error));
    }
    checkup
}

/// A host on the GPU, if that passes the brief check.
pub fn sound_gpu(build: &dyn Build, machine: &Machine) -> Result<Box<dyn Host>> {
    let mut gpu = build.gpu(&Machine { backend: BackendName::Gpu, ..*machine })?;
    let checkup = check(checkup::brief(), gpu.as_mut(), &cpu(machine)?, "checking the GPU");
    checkup.complaint().map_or(Ok(gpu), |complaint| Err(complaint.into()))
}
