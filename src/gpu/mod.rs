use crate::plan::*;
pub(crate) struct GpuEngine;
impl GpuEngine {
    pub fn new(_: &mut bevy::app::App) -> crate::error::Result<crate::cpu::CpuEngine> {
        crate::cpu::CpuEngine::new(0)
    }
}
