//! Times our compute passes on the device, where it has timestamps.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use wgpu::BufferUsages;

use super::errors::guarded;

/// Passes that can wait for their times at once. Others go untimed.
const SLOTS: u32 = 32;
/// The start and the end of a pass.
const TIMES_BYTES: u64 = 2 * wgpu::QUERY_SIZE as u64;

struct Pending {
    cost: f64,
    times: wgpu::Buffer,
    is_mapped: Arc<OnceLock<bool>>,
}

pub struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    /// Nanoseconds in a tick.
    period: f32,
    next_slot: u32,
    pending: VecDeque<Pending>,
}

fn buffer(device: &wgpu::Device, usage: BufferUsages) -> wgpu::Buffer {
    super::buffers::create(device, "flames timestamps", TIMES_BYTES, usage)
}

impl Timer {
    /// Nothing, on a device without timestamps.
    pub fn new(device: &wgpu::Device, period: f32) -> Option<Self> {
        let timer = || {
            let (label, ty) = (Some("flames"), wgpu::QueryType::Timestamp);
            Ok(Self {
                queries: device.create_query_set(&wgpu::QuerySetDescriptor { label, ty, count: 2 * SLOTS }),
                resolved: buffer(device, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC),
                period,
                next_slot: 0,
                pending: VecDeque::new(),
            })
        };
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| guarded(device, timer).ok())?
    }

    /// Lets `encode` make a pass of this `cost`, and times it if a slot is free.
    pub fn time(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
        cost: f64,
        encode: impl FnOnce(&mut wgpu::CommandEncoder, Option<wgpu::ComputePassTimestampWrites>),
    ) {
        if cost <= 0.0 || self.pending.len() >= SLOTS as usize {
            return encode(encoder, None);
        }
        let first = 2 * self.next_slot;
        self.next_slot = (self.next_slot + 1) % SLOTS;
        let writes = wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        };
        encode(encoder, Some(writes));
        let (times, is_mapped) =
            (buffer(device, BufferUsages::MAP_READ | BufferUsages::COPY_DST), Arc::new(OnceLock::new()));
        encoder.resolve_query_set(&self.queries, first..first + 2, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &times, 0, TIMES_BYTES);
        let signal = is_mapped.clone();
        encoder.map_buffer_on_submit(&times, wgpu::MapMode::Read, .., move |result| {
            _ = signal.set(result.is_ok())
        });
        self.pending.push_back(Pending { cost, times, is_mapped });
    }

    /// Tells `record` the cost and the time of each pass that has ended.
    pub fn report(&mut self, device: &wgpu::Device, mut record: impl FnMut(u64, Duration)) {
        // A pass that failed is never submitted, and so its signal is dropped.
        let has_ended =
            |pass: &mut Pending| pass.is_mapped.get().is_some() || Arc::strong_count(&pass.is_mapped) == 1;
        while let Some(pass) = self.pending.pop_front_if(has_ended) {
            let read = || Ok(bytemuck::pod_read_unaligned::<[u64; 2]>(&pass.times.get_mapped_range(..)));
            // Some drivers give no times for a pass, or restart their clock.
            if pass.is_mapped.get() == Some(&true)
                && let Ok([start, end]) = guarded(device, read)
                && start > 0
                && end > start
            {
                let nanoseconds = (end - start) as f64 * f64::from(self.period);
                record(pass.cost as u64, Duration::from_nanos(nanoseconds as u64));
            }
        }
    }
}
