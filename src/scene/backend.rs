//! The choice of back end.

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice};

use super::SelfCheck;
use crate::error::Result;
use crate::gpu::GpuExecutor;
use crate::jobs::{CpuExecutor, Executor};

/// Where the passes run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[non_exhaustive]
pub enum Backend {
    /// The GPU if the app renders on a real one that passes a brief check against the CPU. Else the CPU.
    #[default]
    Auto,
    /// Compute passes in Bevy's render graph, on whichever adapter the app has.
    Gpu,
    /// SIMD on a pool of threads. It needs no graphics driver.
    Cpu,
}

/// After so many lost devices, flames may well be the cause, and they stay on the CPU.
const MOST_LOSSES: u32 = 3;

/// The back end in use. It changes when a graphics device is lost, and when there is a new one.
#[derive(Resource)]
pub struct ActiveBackend {
    kind: Backend,
    reason: String,
    /// What the app asked for, and whether the first device served that.
    wanted: Backend,
    took_gpu: bool,
    losses: u32,
    is_lost: bool,
    /// There even on the GPU back end, since shapes learn on it.
    cpu: Result<CpuExecutor>,
    /// There even on the CPU back end, which needs it for a target that is on the GPU.
    gpu: Result<GpuExecutor>,
    /// A simulated device, which takes the place of both.
    #[cfg(test)]
    pub(crate) simulated: Option<Box<dyn Executor>>,
}

/// Makes `Auto` take a software driver for a real GPU.
#[cfg(test)]
#[derive(Resource)]
pub(crate) struct PretendHardware;

/// A browser gives no name.
fn name_of(adapter: &wgpu::AdapterInfo) -> String {
    if adapter.name.is_empty() {
        format!("{:?}", adapter.backend)
    } else {
        format!("{} ({:?})", adapter.name, adapter.backend)
    }
}

impl ActiveBackend {
    /// Chooses the back end and inserts it.
    pub(super) fn start(app: &mut App, wanted: Backend, threads: usize) {
        let gpu = GpuExecutor::new(app);
        let adapter = app.world().get_resource::<RenderAdapterInfo>();
        let is_software = adapter.is_some_and(|adapter| adapter.device_type == wgpu::DeviceType::Cpu);
        #[cfg(test)]
        let is_software = is_software && !app.world().contains_resource::<PretendHardware>();
        let (kind, reason) = match (wanted, adapter.map(|adapter| name_of(adapter))) {
            (Backend::Cpu, _) => (Backend::Cpu, "the app asks for it".into()),
            (Backend::Gpu, None) => (Backend::Gpu, "the app asks for it, although it has no renderer".into()),
            (Backend::Gpu, Some(name)) => {
                (Backend::Gpu, format!("the app asks for it; the adapter is {name}"))
            }
            (_, None) => (Backend::Cpu, "the app has no renderer".into()),
            (_, Some(name)) if is_software => {
                (Backend::Cpu, format!("{name} is a software driver, which is slower"))
            }
            (_, Some(name)) if gpu.is_err() => {
                (Backend::Cpu, format!("{name} lacks the compute shaders that they need"))
            }
            (_, Some(name)) => (Backend::Gpu, format!("the app renders on {name}")),
        };
        if (wanted, kind) == (Backend::Auto, Backend::Gpu) {
            app.insert_resource(SelfCheck::start());
        }
        let backend = Self {
            kind,
            reason,
            wanted,
            took_gpu: kind == Backend::Gpu,
            losses: 0,
            is_lost: false,
            cpu: CpuExecutor::new(threads),
            gpu,
            #[cfg(test)]
            simulated: None,
        };
        info!("{}", backend.summary());
        app.insert_resource(backend);
    }

    fn summary(&self) -> String {
        format!(
            "flames run on the {}, as {}",
            if self.kind == Backend::Gpu { "GPU" } else { "CPU" },
            self.reason
        )
    }

    /// Moves to the CPU for good.
    pub(super) fn distrust_gpu(&mut self, reason: String) {
        (self.kind, self.took_gpu, self.reason) = (Backend::Cpu, false, reason);
        warn!("{}", self.summary());
    }

    pub(super) fn lose_device(&mut self) {
        (self.kind, self.is_lost, self.losses) = (Backend::Cpu, true, self.losses.saturating_add(1));
        self.reason = "the graphics device was lost".into();
        warn!("{}", self.summary());
    }

    pub(super) fn regain_device(&mut self, device: &RenderDevice) {
        let is_real_gpu = device.wgpu_device().adapter_info().device_type != wgpu::DeviceType::Cpu;
        let serves = self.gpu.as_mut().is_ok_and(|gpu| gpu.adopt(device));
        if serves
            && self.took_gpu
            && self.losses < MOST_LOSSES
            && (is_real_gpu || self.wanted == Backend::Gpu)
        {
            (self.kind, self.reason) = (Backend::Gpu, "the app has a graphics device again".into());
            info!("{}", self.summary());
        }
        self.is_lost = false;
    }

    /// Whether the renderer is without a device.
    pub(crate) fn is_lost(&self) -> bool {
        self.is_lost
    }

    pub(crate) fn gpu(&self) -> Option<&GpuExecutor> {
        self.gpu.as_ref().ok()
    }

    pub(crate) fn cpu(&self) -> Result<&CpuExecutor> {
        self.cpu.as_ref().map_err(Clone::clone)
    }

    /// [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn kind(&self) -> Backend {
        self.kind
    }

    /// Why that is the back end, in the words of the log.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Uses this text in place of a built-in shader. It is for `flames doctor`, and may change in any release.
    #[doc(hidden)]
    pub fn replace_shader(&self, name: &str, text: String) -> Result<()> {
        self.gpu.as_ref().map_err(Clone::clone)?.replace_shader(name, text)
    }

    /// What runs the passes at the moment. It is for the `flames` command, and may change in any release.
    #[doc(hidden)]
    pub fn executor(&self) -> Result<&dyn Executor> {
        #[cfg(test)]
        if let Some(simulated) = &self.simulated {
            return Ok(simulated.as_ref());
        }
        Ok(match self.kind {
            Backend::Gpu => self.gpu.as_ref().map_err(Clone::clone)?,
            _ => self.cpu()?,
        })
    }
}
