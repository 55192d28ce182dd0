//! Carries out the commands of one job, and finds each kernel's buffers by their names in the shader.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fractal_flames_engine::gpu::{Command, Commands, Setup};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindingResource as Resource, Buffer, BufferUsages};

use super::buffers::{create, write};
use super::errors::failure;
use super::kernel::{Kernel, Kernels};
use super::mirror::Mirror;
use crate::error::Result;

/// The kernels and buffers of one layer, or of one texture of a graph, or those that all share.
struct Scope {
    kernels: Kernels,
    /// Storage buffers, by their names in the shaders.
    buffers: HashMap<&'static str, Stored>,
}

struct Stored {
    buffer: Buffer,
    mirror: OnceLock<Mirror>,
}

impl Scope {
    /// Makes sure of a buffer of at least so many bytes. A new one is all zeros.
    fn reserve(&mut self, device: &wgpu::Device, name: &'static str, bytes: usize) -> Result<()> {
        // No binding may be smaller than one of its elements.
        let size = (bytes as u64).max(256).next_multiple_of(16);
        let most = device.limits().max_storage_buffer_binding_size.min(device.limits().max_buffer_size);
        if size > most {
            return Err(failure(format_args!("`{name}` needs {size} bytes, and a buffer may have {most}")));
        }
        if self.buffers.get(name).is_none_or(|stored| stored.buffer.size() < size) {
            // One that grows has some to spare, as the lists of a moving warp grow a little at a time.
            let size =
                if self.buffers.contains_key(name) { (size + size / 4).min(most) / 16 * 16 } else { size };
            let usage = BufferUsages::STORAGE
                | BufferUsages::UNIFORM
                | BufferUsages::COPY_SRC
                | BufferUsages::COPY_DST;
            let buffer = create(device, name, size, usage);
            self.buffers.insert(name, Stored { buffer, mirror: OnceLock::new() });
        }
        Ok(())
    }
}

/// What a worker has on the device.
pub struct Resources {
    shared: Scope,
    layers: Vec<Scope>,
}

fn missing(what: &str, name: &str) -> crate::FlameError {
    failure(format_args!("there is no {what} `{name}`; this is a bug"))
}

impl Resources {
    pub fn new(shared: Kernels, layers: impl IntoIterator<Item = Kernels>) -> Self {
        let scope = |kernels| Scope { kernels, buffers: HashMap::new() };
        Self { shared: scope(shared), layers: layers.into_iter().map(scope).collect() }
    }

    /// A layer's own buffer of this name, or else the shared one.
    pub fn buffer(&self, layer: Option<usize>, name: &str) -> Result<&Buffer> {
        self.stored(layer, name).map(|stored| &stored.buffer)
    }

    fn stored(&self, layer: Option<usize>, name: &str) -> Result<&Stored> {
        let own = layer.and_then(|layer| self.layers[layer].buffers.get(name));
        own.or(self.shared.buffers.get(name)).ok_or_else(|| missing("buffer", name))
    }

    fn kernel(&self, layer: Option<usize>, name: &str) -> Result<&Arc<Kernel>> {
        let own = layer.and_then(|layer| self.layers[layer].kernels.get(name));
        own.or(self.shared.kernels.get(name)).ok_or_else(|| missing("kernel", name))
    }
}

/// A buffer, or some bytes of it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Binding {
    buffer: Buffer,
    bytes: Range<u64>,
}

#[derive(Clone)]
struct Dispatch {
    kernel: Arc<Kernel>,
    buffers: Vec<Binding>,
    mirrors: Vec<Mirror>,
    setup: Setup,
    groups: u32,
    /// In samples.
    cost: f64,
    is_divisible: bool,
}

impl Dispatch {
    /// The later parts of a dispatch read what the first did.
    fn stale_mirrors(&self) -> &[Mirror] {
        if self.is_divisible && self.setup.first > 0 { &[] } else { &self.mirrors }
    }

    /// Takes off its first workgroups: as many as the `allowance` pays for, but some and not all.
    fn split_off(&mut self, allowance: f64) -> Option<Self> {
        let groups = ((f64::from(self.groups) * allowance / self.cost) as u32).max(1);
        (self.is_divisible && groups < self.groups).then(|| {
            let (end, cost) = (
                self.setup.first + groups * self.kernel.threads,
                self.cost * f64::from(groups) / f64::from(self.groups),
            );
            let first = Self { setup: Setup { end, ..self.setup }, groups, cost, ..self.clone() };
            (self.setup.first, self.groups, self.cost) = (end, self.groups - groups, self.cost - cost);
            first
        })
    }
}

/// The dispatches of one job that are yet to be encoded. A long job is spread over several frames: it would
/// hold one up, and a driver ends a submission that takes two seconds.
pub struct Dispatches {
    list: VecDeque<Dispatch>,
    /// The job's source, for a kernel that reads a texture.
    texture: Option<wgpu::TextureView>,
}

impl Dispatches {
    /// Makes the job's buffers and encodes its writes. Its dispatches share out its `cost`; at 0 they are
    /// never spread out.
    pub fn new(
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        commands: Commands,
        cost: u64,
        resources: &mut Resources,
        texture: Option<wgpu::TextureView>,
    ) -> Result<Self> {
        let mut list = VecDeque::new();
        let (mut layer, mut aliases) = (None, HashMap::<&str, &str>::new());
        let mut slices = HashMap::<&str, Binding>::new();
        for command in commands.list {
            match command {
                Command::Select(selected) => {
                    layer = selected;
                    aliases.clear();
                    slices.clear();
                }
                Command::Reserve { name, bytes, is_shared } => {
                    let scope = match layer.filter(|_| !is_shared) {
                        Some(layer) => &mut resources.layers[layer],
                        None => &mut resources.shared,
                    };
                    scope.reserve(device, name, bytes)?;
                }
                Command::Write { name, offset, bytes } => {
                    write(device, encoder, resources.buffer(layer, name)?, offset, &bytes)
                }
                Command::Alias { name, actual } => _ = aliases.insert(name, actual),
                Command::Slice { name, owner, actual, bytes } => {
                    let buffer = resources.buffer(Some(owner), actual)?.clone();
                    slices.insert(name, Binding { buffer, bytes: bytes.start as u64..bytes.end as u64 });
                }
                Command::Dispatch { kernel, setup, groups, cost, is_divisible } => {
                    let kernel = resources.kernel(layer, kernel)?.clone();
                    let actual = |name| aliases.get(name).copied().unwrap_or(name);
                    let (mut buffers, mut mirrors) = (Vec::new(), Vec::new());
                    for (name, _) in &kernel.buffers {
                        let name = actual(name.as_str());
                        let whole =
                            |buffer: &Buffer| Binding { buffer: buffer.clone(), bytes: 0..buffer.size() };
                        buffers.push(match slices.get(name) {
                            Some(slice) => slice.clone(),
                            None => resources.buffer(layer, name).map(whole)?,
                        });
                    }
                    for (name, _) in &kernel.mirrors {
                        let Stored { buffer, mirror } = resources.stored(layer, actual(name.as_str()))?;
                        mirrors.push(mirror.get_or_init(|| Mirror::new(device, buffer)).clone());
                    }
                    let groups = if is_divisible {
                        (setup.end - setup.first).div_ceil(kernel.threads)
                    } else {
                        groups
                    };
                    list.push_back(Dispatch {
                        kernel,
                        buffers,
                        mirrors,
                        setup: *setup,
                        groups,
                        cost,
                        is_divisible,
                    });
                }
            }
        }
        if texture.is_none() && list.iter().any(|dispatch| dispatch.kernel.texture.is_some()) {
            return Err(failure("the target is neither in main memory nor on the device"));
        }
        let scale = cost as f64 / list.iter().map(|dispatch| dispatch.cost).sum::<f64>().max(1.0);
        list.iter_mut().for_each(|dispatch| dispatch.cost *= scale);
        Ok(Self { list, texture })
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The next dispatches, for about this `allowance`, and their cost.
    pub fn take(&mut self, allowance: f64) -> (Self, f64) {
        let (mut list, mut cost) = (VecDeque::new(), 0.0);
        while cost < allowance
            && let Some(next) = self.list.front_mut()
        {
            let part = if cost + next.cost > allowance { next.split_off(allowance - cost) } else { None };
            let is_cut = part.is_some();
            list.extend(part.or_else(|| self.list.pop_front()).inspect(|taken| cost += taken.cost));
            if is_cut {
                break;
            }
        }
        (Self { list, texture: self.texture.clone() }, cost)
    }

    /// Encodes them as one compute pass; or as several, if mirrors have to be refreshed between them.
    pub fn encode(
        &self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        let size = size_of::<Setup>().next_multiple_of(16);
        let stride = size.next_multiple_of(device.limits().min_uniform_buffer_offset_alignment as usize);
        let mut contents = vec![0; stride * self.list.len().max(1)];
        for (bytes, dispatch) in contents.chunks_mut(stride).zip(&self.list) {
            bytes[..size_of::<Setup>()].copy_from_slice(bytemuck::bytes_of(&dispatch.setup));
        }
        let descriptor =
            BufferInitDescriptor { label: Some("setup"), contents: &contents, usage: BufferUsages::UNIFORM };
        let setups = device.create_buffer_init(&descriptor);
        let bind = |Dispatch { kernel, buffers, mirrors, .. }: &Dispatch| {
            let setup =
                wgpu::BufferBinding { buffer: &setups, offset: 0, size: wgpu::BufferSize::new(size as u64) };
            let storage = kernel.buffers.iter().zip(buffers).map(|((_, at), Binding { buffer, bytes })| {
                let size = wgpu::BufferSize::new(bytes.end - bytes.start);
                (*at, Resource::Buffer(wgpu::BufferBinding { buffer, offset: bytes.start, size }))
            });
            let mirrored = kernel.mirrors.iter().zip(mirrors);
            let entries: Vec<wgpu::BindGroupEntry> = storage
                .chain(mirrored.map(|((_, at), mirror)| (*at, Resource::TextureView(&mirror.view))))
                .chain([(0, Resource::Buffer(setup))])
                .chain(kernel.texture.zip(self.texture.as_ref().map(Resource::TextureView)))
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &kernel.layout,
                entries: &entries,
            })
        };
        #[expect(clippy::mutable_key_type, reason = "a buffer is hashed by its identity")]
        let mut groups = HashMap::new();
        let numbered: Vec<(usize, &Dispatch)> = self.list.iter().enumerate().collect();
        for run in numbered.chunk_by(|_, (_, next)| next.stale_mirrors().is_empty()) {
            run[0].1.stale_mirrors().iter().for_each(|mirror| mirror.refresh(encoder));
            let (is_first, is_last) = (run[0].0 == 0, run[0].0 + run.len() == numbered.len());
            let timestamp_writes = timestamp_writes.as_ref().filter(|_| is_first || is_last).map(|all| {
                wgpu::ComputePassTimestampWrites {
                    query_set: all.query_set,
                    beginning_of_pass_write_index: all.beginning_of_pass_write_index.filter(|_| is_first),
                    end_of_pass_write_index: all.end_of_pass_write_index.filter(|_| is_last),
                }
            });
            let mut pass = encoder
                .begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("flames"), timestamp_writes });
            for &(index, dispatch) in run {
                let key = (Arc::as_ptr(&dispatch.kernel), &dispatch.buffers, &dispatch.mirrors);
                pass.set_pipeline(&dispatch.kernel.pipeline);
                pass.set_bind_group(
                    0,
                    &*groups.entry(key).or_insert_with(|| bind(dispatch)),
                    &[(index * stride) as u32],
                );
                pass.dispatch_workgroups(dispatch.groups, 1, 1);
            }
        }
    }
}
