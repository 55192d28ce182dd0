//! Memory laid out for SIMD, and kept from step to step.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

use bevy_math::{UVec2, Vec4};
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::plan::lock;

pub const LANES: usize = 16;

/// One SIMD vector and one cache line.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

/// Like `Vec::resize`, and asks for huge pages where the system gives them only on request. Samples
/// land all over a table of bins, and with small pages most would miss the address cache.
pub fn resize_large<T: Clone>(items: &mut Vec<T>, len: usize, value: T) {
    #[cfg(target_os = "linux")]
    if items.capacity() < len {
        const HUGE_PAGE: usize = 2 << 20;
        // With some to spare, for one that grows a little at a time. Pages that are not touched cost nothing.
        items.reserve_exact(len + len / 4 - items.len());
        let room = items.spare_capacity_mut();
        let (start, skipped) =
            (room.as_mut_ptr().cast::<u8>(), room.as_ptr().addr().wrapping_neg() % HUGE_PAGE);
        if let Some(bytes) = size_of_val(room).checked_sub(skipped) {
            // SAFETY: the range is within our allocation, and the advice does not change its contents.
            unsafe {
                libc::madvise(start.add(skipped).cast(), bytes - bytes % HUGE_PAGE, libc::MADV_HUGEPAGE)
            };
        }
    }
    items.resize(len, value);
}

/// Starts to bring `items[index]` into the cache, if there is such an item.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    // SAFETY: a prefetch is only a hint, whatever its address, and all of x86-64 has SSE.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Floats in whole, aligned vectors.
#[derive(Clone, Default)]
pub struct Floats(Vec<Lanes>);

impl Floats {
    /// Makes room for `len` floats. Their values are whatever was there, or 0.
    pub fn resize(&mut self, len: usize) {
        resize_large(&mut self.0, len.div_ceil(LANES), Lanes::default());
    }

    pub fn lanes(&self) -> &[Lanes] {
        &self.0
    }

    pub fn lanes_mut(&mut self) -> &mut [Lanes] {
        &mut self.0
    }
}

impl Deref for Floats {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Floats {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Rows that one thread takes at a time.
pub const BAND: usize = 8;

/// A picture of `N` channels. Each row holds its channels one after another, in whole vectors.
#[derive(Default)]
pub struct Planes<const N: usize> {
    pub size: UVec2,
    data: Floats,
}

impl<const N: usize> Planes<N> {
    pub fn resize(&mut self, size: UVec2) {
        if self.size != size {
            self.size = size;
            self.data = Floats::default();
            self.data.resize(N * self.stride() * size.y as usize);
        }
    }

    pub fn width(&self) -> usize {
        self.size.x as usize
    }

    pub fn stride(&self) -> usize {
        Self::stride_of(self.size)
    }

    pub fn stride_of(size: UVec2) -> usize {
        (size.x as usize).next_multiple_of(LANES)
    }

    /// Gives it a size, and fills it with 0.
    pub fn clear(&mut self, size: UVec2) {
        self.resize(size);
        self.data.par_chunks_mut(1 << 16).for_each(|part| part.fill(0.0));
    }

    /// All rows, one after another.
    pub fn floats(&self) -> &[f32] {
        &self.data
    }

    pub fn floats_mut(&mut self) -> &mut [f32] {
        &mut self.data
    }

    /// Each row with its number, in parallel.
    pub fn rows(&mut self) -> impl IndexedParallelIterator<Item = (usize, [&mut [f32]; N])> {
        let row = N * self.stride();
        self.data.par_chunks_exact_mut(row).map(channels).enumerate()
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> [&[f32]; N] {
        let stride = self.stride();
        std::array::from_fn(|channel| &self.data[(y * N + channel) * stride..][..stride])
    }

    pub fn row_mut(&mut self, y: usize) -> [&mut [f32]; N] {
        let stride = self.stride();
        channels(&mut self.data[y * N * stride..][..N * stride])
    }

    /// Bands of rows, in parallel. Each row comes with its number.
    pub fn bands(
        &mut self,
    ) -> impl IndexedParallelIterator<Item = impl Iterator<Item = (usize, [&mut [f32]; N])>> {
        let row = N * self.stride();
        let bands = self.data.par_chunks_mut(BAND * row).enumerate();
        bands.map(move |(band, rows)| (band * BAND..).zip(rows.chunks_exact_mut(row).map(channels)))
    }
}

impl Planes<4> {
    /// Its pixels, row by row.
    pub fn pixels(&self) -> Vec<Vec4> {
        let row = |y: usize| {
            (0..self.width()).map(move |x| Vec4::from_array(self.row(y).map(|channel| channel[x])))
        };
        (0..self.size.y as usize).flat_map(row).collect()
    }

    pub fn set_pixels(&mut self, size: UVec2, pixels: &[Vec4]) {
        self.clear(size);
        for (y, pixels) in pixels.chunks(size.x as usize).enumerate() {
            for (channel, values) in self.row_mut(y).into_iter().enumerate() {
                values.iter_mut().zip(pixels).for_each(|(value, pixel)| *value = pixel[channel]);
            }
        }
    }
}

/// One row of an RGBA picture, channel by channel.
pub type Row<'a> = [&'a [f32]; 4];
pub type RowMut<'a> = [&'a mut [f32]; 4];

/// The same channels, to read.
pub fn shared<'a, const N: usize>(row: &'a [&mut [f32]; N]) -> [&'a [f32]; N] {
    row.each_ref().map(|channel| &**channel)
}

/// The same channels, for a while.
pub fn reborrow<'a>(row: &'a mut RowMut) -> RowMut<'a> {
    row.each_mut().map(|channel| &mut **channel)
}

pub fn copy_row(from: Row, to: &mut RowMut) {
    to.iter_mut().zip(from).for_each(|(to, from)| to.copy_from_slice(from));
}

/// Cuts a row into its channels.
pub fn channels<const N: usize>(row: &mut [f32]) -> [&mut [f32]; N] {
    let mut parts = row.chunks_exact_mut((row.len() / N).max(1));
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// Scratch space that threads and layers borrow, so that there is only as much as is in use at once.
/// Items go by their type, and come back with whatever their last user left in them.
#[derive(Default)]
pub struct Pool(Mutex<Vec<Box<dyn Any + Send>>>);

impl Pool {
    pub fn take<T: Any + Default>(&self) -> Box<T> {
        let mut items = lock(&self.0);
        // The latest is the likeliest to be in the cache.
        let found = items.iter().rposition(|item| item.is::<T>()).map(|index| items.remove(index));
        found.and_then(|item| item.downcast().ok()).unwrap_or_default()
    }

    pub fn give<T: Any + Send>(&self, item: Box<T>) {
        lock(&self.0).push(item);
    }

    pub fn with<T: Any + Default + Send, R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let mut item = self.take();
        let result = work(&mut item);
        self.give(item);
        result
    }
}
