//! The choice of back end.

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice};

use crate::error::Result;
use crate::gpu::GpuExecutor;
use crate::jobs::{CpuExecutor, Executor};

/// Where the passes run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[non_exhaustive]
pub enum Backend {
    /// The GPU if the app renders on a real one, else the CPU.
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

impl ActiveBackend {
    pub(super) fn start(app: &mut App, wanted: Backend, threads: usize) -> Self {
        let adapter = app.world().get_resource::<RenderAdapterInfo>();
        let is_real_gpu = adapter.is_some_and(|adapter| adapter.device_type != wgpu::DeviceType::Cpu);
        let gpu = GpuExecutor::new(app);
        let takes_gpu = wanted == Backend::Gpu || (wanted == Backend::Auto && is_real_gpu && gpu.is_ok());
        let kind = if takes_gpu { Backend::Gpu } else { Backend::Cpu };
        Self {
            kind,
            wanted,
            took_gpu: takes_gpu,
            losses: 0,
            is_lost: false,
            cpu: CpuExecutor::new(threads),
            gpu,
            #[cfg(test)]
            simulated: None,
        }
    }

    pub(super) fn lose_device(&mut self) {
        warn!("the graphics device is lost; flames go on on the CPU");
        (self.kind, self.is_lost, self.losses) = (Backend::Cpu, true, self.losses.saturating_add(1));
    }

    pub(super) fn regain_device(&mut self, device: &RenderDevice) {
        let is_real_gpu = device.wgpu_device().adapter_info().device_type != wgpu::DeviceType::Cpu;
        let serves = self.gpu.as_mut().is_ok_and(|gpu| gpu.adopt(device));
        if serves
            && self.took_gpu
            && self.losses < MOST_LOSSES
            && (is_real_gpu || self.wanted == Backend::Gpu)
        {
            self.kind = Backend::Gpu;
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
