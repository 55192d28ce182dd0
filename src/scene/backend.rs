//! The choice of back end.

use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;

use crate::cpu::CpuEngine;
use crate::error::Result;
use crate::gpu::GpuEngine;
use crate::plan::Engine;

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

/// The back end that the plugin chose.
#[derive(Resource)]
pub struct ActiveBackend {
    kind: Backend,
    /// There even on the GPU back end, since shapes learn on it.
    cpu: Result<CpuEngine>,
    /// There even on the CPU back end, which needs it for a target that is on the GPU.
    gpu: Result<GpuEngine>,
}

impl ActiveBackend {
    pub(super) fn start(app: &mut App, wanted: Backend, threads: usize) -> Self {
        let adapter = app.world().get_resource::<RenderAdapterInfo>();
        let is_real_gpu = adapter.is_some_and(|adapter| adapter.device_type != wgpu::DeviceType::Cpu);
        let gpu = GpuEngine::new(app);
        let takes_gpu = wanted == Backend::Gpu || (wanted == Backend::Auto && is_real_gpu && gpu.is_ok());
        Self { kind: if takes_gpu { Backend::Gpu } else { Backend::Cpu }, cpu: CpuEngine::new(threads), gpu }
    }

    pub(crate) fn gpu(&self) -> Option<&GpuEngine> {
        self.gpu.as_ref().ok()
    }

    pub(crate) fn cpu(&self) -> Result<&CpuEngine> {
        self.cpu.as_ref().map_err(Clone::clone)
    }

    /// [`Backend::Gpu`] or [`Backend::Cpu`].
    pub fn kind(&self) -> Backend {
        self.kind
    }

    pub(crate) fn engine(&self) -> Result<&dyn Engine> {
        Ok(match self.kind {
            Backend::Gpu => self.gpu.as_ref().map_err(Clone::clone)?,
            _ => self.cpu()?,
        })
    }
}
