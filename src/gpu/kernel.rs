//! Compiles shaders off the frame's thread, and keeps them by their text.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use bevy::tasks::{AsyncComputeTaskPool, TaskPool};
use naga::valid::{Capabilities, FunctionInfo, ValidationFlags, Validator};
use naga::{AddressSpace, StorageAccess};

use super::errors::{failure, watched};
use super::source::Source;
use crate::error::{FlameError, Result};

/// Shaders that are kept although nothing uses them, for edits that go back and forth.
const SPARE_SHADERS: usize = 64;

/// One entry point.
pub struct Kernel {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
    /// The name and binding of each buffer that it uses. Binding 0 is the `Setup`.
    pub buffers: Vec<(String, u32)>,
    /// The same for each buffer that it reads through a [`Mirror`](super::mirror::Mirror).
    pub mirrors: Vec<(String, u32)>,
    /// The binding of the texture that it reads, if any.
    pub texture: Option<u32>,
    /// Threads in a workgroup.
    pub threads: u32,
}

/// The kernels of some shaders, by name.
pub type Kernels = HashMap<String, Arc<Kernel>>;

type Compiling = Arc<OnceLock<Result<Kernels>>>;

#[derive(Default)]
pub struct ShaderCache(HashMap<Source, Compiling>);

/// Shaders that may still be compiling.
pub struct PendingShaders(Vec<Compiling>);

impl ShaderCache {
    /// Starts to compile those of `sources` that are new. Of two kernels with one name, the first
    /// is used.
    pub fn request(&mut self, device: &wgpu::Device, sources: Vec<Source>) -> PendingShaders {
        if self.0.values().filter(|shader| Arc::strong_count(shader) == 1).count() > SPARE_SHADERS {
            self.0.retain(|_, shader| Arc::strong_count(shader) > 1);
        }
        let start = |source: &Source| {
            let slot = Compiling::default();
            let (device, source, filled) = (device.clone(), source.clone(), slot.clone());
            let task = async move {
                let (kernels, objection) = watched(&device, || compile(&device, &source.text));
                let named = |error| FlameError::Backend(format!("in {}: {error}", source.files));
                _ = filled.set(objection.await.and(kernels).map_err(named));
            };
            AsyncComputeTaskPool::get_or_init(TaskPool::default).spawn(task).detach();
            slot
        };
        PendingShaders(
            sources
                .into_iter()
                .map(|source| self.0.entry(source).or_insert_with_key(start).clone())
                .collect(),
        )
    }
}

impl PendingShaders {
    /// The kernels, once all are compiled.
    pub fn kernels(&self) -> Result<Option<Kernels>> {
        let mut all = Kernels::default();
        for shader in self.0.iter().rev() {
            let Some(kernels) = shader.get() else { return Ok(None) };
            all.extend(kernels.clone()?);
        }
        Ok(Some(all))
    }
}

fn compile(device: &wgpu::Device, source: &str) -> Result<Kernels> {
    let _span = bevy::log::info_span!("compile shader").entered();
    let parsed =
        naga::front::wgsl::parse_str(source).map_err(|error| failure(error.emit_to_string(source)))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::default())
        .validate(&parsed)
        .map_err(|error| failure(error.emit_to_string(source)))?;
    let descriptor = wgpu::ShaderModuleDescriptor {
        label: Some("flames"),
        source: wgpu::ShaderSource::Wgsl(source.into()),
    };
    let checks =
        wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
    // SAFETY: bounds are still checked, and every loop is one of ours and ends: a user's
    // variation gets here only as straight-line code.
    let module = unsafe { device.create_shader_module_trusted(descriptor, checks) };
    let kernel = |(index, entry): (usize, &naga::EntryPoint)| {
        let kernel = Kernel::new(device, &module, &parsed, entry, info.get_entry_point(index));
        (entry.name.clone(), Arc::new(kernel))
    };
    Ok(parsed.entry_points.iter().enumerate().map(kernel).collect())
}

impl Kernel {
    /// Its layout holds just the buffers that it uses, which keeps within WebGPU's eight.
    fn new(
        device: &wgpu::Device,
        module: &wgpu::ShaderModule,
        parsed: &naga::Module,
        point: &naga::EntryPoint,
        uses: &FunctionInfo,
    ) -> Self {
        let entry = |binding: u32, ty: wgpu::BufferBindingType| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding == 0, min_binding_size: None },
            count: None,
        };
        let (mut entries, mut buffers) = (vec![entry(0, wgpu::BufferBindingType::Uniform)], Vec::new());
        let (mut texture, mut mirrors) = (None, Vec::new());
        for (handle, global) in parsed.global_variables.iter() {
            let kind = match global.space {
                AddressSpace::Storage { access } => {
                    wgpu::BufferBindingType::Storage { read_only: !access.contains(StorageAccess::STORE) }
                }
                _ => wgpu::BufferBindingType::Uniform,
            };
            if let (Some(at), Some(name)) = (global.binding.filter(|at| at.binding > 0), &global.name)
                && !uses[handle].is_empty()
            {
                let sampled = |sample_type| wgpu::BindGroupLayoutEntry {
                    ty: wgpu::BindingType::Texture {
                        sample_type,
                        view_dimension: wgpu::TextureViewDimension::D2,
                        multisampled: false,
                    },
                    ..entry(at.binding, kind)
                };
                if let Some(name) = name.strip_suffix(super::mirror::SUFFIX) {
                    entries.push(sampled(wgpu::TextureSampleType::Uint));
                    mirrors.push((name.into(), at.binding));
                } else if global.space == AddressSpace::Handle {
                    entries.push(sampled(wgpu::TextureSampleType::Float { filterable: false }));
                    texture = Some(at.binding);
                } else {
                    entries.push(entry(at.binding, kind));
                    buffers.push((name.clone(), at.binding));
                }
            }
        }
        let label = Some(point.name.as_str());
        let layout =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
        let layouts =
            wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&layout)], immediate_size: 0 };
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&device.create_pipeline_layout(&layouts)),
            module,
            entry_point: label,
            // Our shaders clear what they use of it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        });
        Self { pipeline, layout, buffers, mirrors, texture, threads: point.workgroup_size[0] }
    }
}
