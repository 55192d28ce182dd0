//! Records the dispatches of one job, and finds each kernel's buffers by their names in the shader.

use std::collections::HashMap;
use std::sync::Arc;

use bytemuck::Pod;
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{Buffer, BufferUsages};

use super::kernel::{Kernel, Kernels, failure};
use super::setup::{GROUP, Setup};
use crate::error::Result;

/// The most threads in one dispatch: within the limit of 65,535 workgroups.
pub const MOST_THREADS: u32 = 1 << 21;

/// Storage buffers, by their names in the shaders.
#[derive(Default)]
pub struct Buffers(HashMap<&'static str, Buffer>);

impl Buffers {
    /// Makes sure of a buffer of at least so many bytes. A new one is all zeros.
    pub fn reserve(&mut self, device: &wgpu::Device, name: &'static str, bytes: usize) -> Result<()> {
        // No binding may be smaller than one of its elements.
        let size = (bytes as u64).max(128).next_multiple_of(16);
        let most = device.limits().max_storage_buffer_binding_size.min(device.limits().max_buffer_size);
        if size > most {
            return Err(failure(format_args!("`{name}` needs {size} bytes, and a buffer may have {most}")));
        }
        if self.0.get(name).is_none_or(|buffer| buffer.size() < size) {
            let usage = BufferUsages::STORAGE
                | BufferUsages::UNIFORM
                | BufferUsages::COPY_SRC
                | BufferUsages::COPY_DST;
            let descriptor =
                wgpu::BufferDescriptor { label: Some(name), size, usage, mapped_at_creation: false };
            self.0.insert(name, device.create_buffer(&descriptor));
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Result<&Buffer> {
        self.0.get(name).ok_or_else(|| failure(format_args!("there is no buffer `{name}`; this is a bug")))
    }
}

struct Dispatch {
    kernel: Arc<Kernel>,
    buffers: Vec<Buffer>,
    setup: Setup,
    groups: u32,
}

/// Uploads act in the order of their calls, and before all dispatches.
pub struct Recorder<'a> {
    pub device: &'a wgpu::Device,
    /// The numbers for the next dispatch.
    pub setup: Setup,
    /// The job's source, for a kernel that reads a texture.
    pub texture: Option<wgpu::TextureView>,
    encoder: wgpu::CommandEncoder,
    bound: Buffers,
    dispatches: Vec<Dispatch>,
}

impl<'a> Recorder<'a> {
    pub fn new(device: &'a wgpu::Device) -> Self {
        let encoder =
            device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("flames") });
        Self {
            device,
            setup: Setup::default(),
            texture: None,
            encoder,
            bound: Buffers::default(),
            dispatches: Vec::new(),
        }
    }

    /// Writes through the encoder: of several writes through the queue, only the last would count.
    pub fn write<T: Pod>(&mut self, buffer: &Buffer, first: usize, items: &[T]) {
        let contents: &[u8] = bytemuck::cast_slice(items);
        if !contents.is_empty() {
            let descriptor = BufferInitDescriptor { label: None, contents, usage: BufferUsages::COPY_SRC };
            let (staging, offset) = (self.device.create_buffer_init(&descriptor), first * size_of::<T>());
            self.encoder.copy_buffer_to_buffer(&staging, 0, buffer, offset as u64, contents.len() as u64);
        }
    }

    pub fn upload<T: Pod>(&mut self, buffers: &mut Buffers, name: &'static str, items: &[T]) -> Result<()> {
        buffers.reserve(self.device, name, size_of_val(items))?;
        self.write(buffers.get(name)?, 0, items);
        Ok(())
    }

    /// Gives later dispatches these buffers, in place of any of the same names.
    pub fn bind(&mut self, buffers: &Buffers) {
        self.bound.0.extend(buffers.0.clone());
    }

    /// Gives later dispatches the bound buffer `actual` under another name too.
    pub fn alias(&mut self, name: &'static str, actual: &str) -> Result<()> {
        let buffer = self.bound.get(actual)?.clone();
        self.bound.0.insert(name, buffer);
        Ok(())
    }

    /// Runs so many workgroups of a kernel.
    pub fn groups(&mut self, kernels: &Kernels, name: &str, groups: u32) -> Result<()> {
        let kernel = kernels
            .get(name)
            .ok_or_else(|| failure(format_args!("there is no kernel `{name}`; this is a bug")))?;
        let buffers =
            kernel.buffers.iter().map(|(name, _)| self.bound.get(name).cloned()).collect::<Result<_>>()?;
        self.dispatches.push(Dispatch { kernel: kernel.clone(), buffers, setup: self.setup, groups });
        Ok(())
    }

    /// Runs a thread for each of so many items.
    pub fn each(&mut self, kernels: &Kernels, name: &str, items: usize) -> Result<()> {
        self.in_parts(kernels, name, items, MOST_THREADS)
    }

    /// Like [`each`](Self::each), at most `most` at a time: drivers end a dispatch that takes 2 s.
    pub fn in_parts(&mut self, kernels: &Kernels, name: &str, items: usize, most: u32) -> Result<()> {
        let (items, most) = (items as u32, most.clamp(1, MOST_THREADS).next_multiple_of(GROUP));
        (0..items).step_by(most as usize).try_for_each(|first| {
            (self.setup.first, self.setup.end) = (first, items.min(first + most));
            self.groups(kernels, name, (self.setup.end - first).div_ceil(GROUP))
        })
    }

    /// Encodes the dispatches as one compute pass.
    pub fn finish(mut self) -> wgpu::CommandEncoder {
        let size = size_of::<Setup>().next_multiple_of(16);
        let stride = size.next_multiple_of(self.device.limits().min_uniform_buffer_offset_alignment as usize);
        let mut contents = vec![0; stride * self.dispatches.len().max(1)];
        for (bytes, dispatch) in contents.chunks_mut(stride).zip(&self.dispatches) {
            bytes[..size_of::<Setup>()].copy_from_slice(bytemuck::bytes_of(&dispatch.setup));
        }
        let descriptor =
            BufferInitDescriptor { label: Some("setup"), contents: &contents, usage: BufferUsages::UNIFORM };
        let setups = self.device.create_buffer_init(&descriptor);
        let bind = |Dispatch { kernel, buffers, .. }: &Dispatch| {
            let setup =
                wgpu::BufferBinding { buffer: &setups, offset: 0, size: wgpu::BufferSize::new(size as u64) };
            let storage =
                kernel.buffers.iter().zip(buffers).map(|((_, at), buffer)| (*at, buffer.as_entire_binding()));
            let entries: Vec<wgpu::BindGroupEntry> = storage
                .chain([(0, wgpu::BindingResource::Buffer(setup))])
                .chain(kernel.texture.zip(self.texture.as_ref().map(wgpu::BindingResource::TextureView)))
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &kernel.layout,
                entries: &entries,
            })
        };
        #[expect(clippy::mutable_key_type, reason = "a buffer is hashed by its identity")]
        let mut groups = HashMap::new();
        let mut pass = self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        for (index, dispatch) in self.dispatches.iter().enumerate() {
            let key = (Arc::as_ptr(&dispatch.kernel), &dispatch.buffers);
            pass.set_pipeline(&dispatch.kernel.pipeline);
            pass.set_bind_group(
                0,
                &*groups.entry(key).or_insert_with(|| bind(dispatch)),
                &[(index * stride) as u32],
            );
            pass.dispatch_workgroups(dispatch.groups, 1, 1);
        }
        drop(pass);
        self.encoder
    }
}
