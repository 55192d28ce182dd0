//! The list of what one job does on the GPU. Buffers and kernels go by their names in the shaders.

use std::ops::Range;

use bytemuck::Pod;

use super::setup::{GROUP, Setup};

/// The most threads in one dispatch: within the limit of 65,535 workgroups.
pub const MOST_THREADS: u32 = 1 << 21;

/// The cost, in samples, of a thread that reads and writes a few numbers.
const LIGHT_THREAD: f64 = 0.2;

/// A name means an alias, or else a buffer of the selected layer, or else one that layers share.
pub enum Command {
    /// Selects a layer by its index, or after those a texture of the graph, or none, and forgets all aliases.
    Select(Option<usize>),
    /// Makes sure of a buffer of at least so many bytes. A new one is all zeros.
    Reserve {
        name: &'static str,
        bytes: usize,
        is_shared: bool,
    },
    /// Writes act in their order, and before all dispatches of the job.
    Write {
        name: &'static str,
        offset: usize,
        bytes: Vec<u8>,
    },
    Alias {
        name: &'static str,
        actual: &'static str,
    },
    /// An alias for some bytes of a buffer that one layer owns.
    Slice {
        name: &'static str,
        owner: usize,
        actual: &'static str,
        bytes: Range<usize>,
    },
    Dispatch {
        kernel: &'static str,
        setup: Box<Setup>,
        groups: u32,
        /// Roughly, in samples. It decides where a job is cut, if it is too long for one frame.
        cost: f64,
        /// Whether it has a thread for each item from `setup.first` to `setup.end`, and so can be cut too.
        is_divisible: bool,
    },
}

#[derive(Default)]
pub struct Commands {
    /// The numbers for the next dispatch.
    pub setup: Setup,
    pub list: Vec<Command>,
    /// Whether the driver runs shaders on the CPU.
    pub is_software: bool,
}

impl Commands {
    pub fn select(&mut self, layer: Option<usize>) {
        self.list.push(Command::Select(layer));
    }

    /// A buffer of the selected layer's own. With none selected it is shared.
    pub fn reserve(&mut self, name: &'static str, bytes: usize) {
        self.list.push(Command::Reserve { name, bytes, is_shared: false });
    }

    /// A buffer that layers take turns with.
    pub fn reserve_shared(&mut self, name: &'static str, bytes: usize) {
        self.list.push(Command::Reserve { name, bytes, is_shared: true });
    }

    /// Writes `items` into a buffer of such, from index `first` on.
    pub fn write<T: Pod>(&mut self, name: &'static str, first: usize, items: &[T]) {
        let bytes = bytemuck::cast_slice(items).to_vec();
        self.list.push(Command::Write { name, offset: first * size_of::<T>(), bytes });
    }

    /// Reserves a buffer and fills it.
    pub fn upload<T: Pod>(&mut self, name: &'static str, items: &[T]) {
        self.reserve(name, size_of_val(items));
        self.write(name, 0, items);
    }

    /// Gives later dispatches the buffer `actual` under another name.
    pub fn alias(&mut self, name: &'static str, actual: &'static str) {
        self.list.push(Command::Alias { name, actual });
    }

    /// Gives later dispatches some `bytes` of the buffer `actual` of layer number `owner`, under another name.
    pub fn slice(&mut self, name: &'static str, owner: usize, actual: &'static str, bytes: Range<usize>) {
        self.list.push(Command::Slice { name, owner, actual, bytes });
    }

    /// Runs so many workgroups of a kernel.
    pub fn groups(&mut self, kernel: &'static str, groups: u32) {
        let (setup, cost) = (Box::new(self.setup), LIGHT_THREAD * f64::from(groups * GROUP));
        self.list.push(Command::Dispatch { kernel, setup, groups, cost, is_divisible: false });
    }

    /// Runs a thread for each of so many items, which has little to do.
    pub fn each(&mut self, kernel: &'static str, items: usize) {
        self.each_costing(kernel, items, LIGHT_THREAD);
    }

    /// Runs a thread for each of so many items, each of which takes about as long as `cost` samples.
    pub fn each_costing(&mut self, kernel: &'static str, items: usize, cost: f64) {
        self.in_parts(kernel, items, MOST_THREADS, cost);
    }

    /// Like [`each_costing`](Self::each_costing), with at most `most` threads in a dispatch.
    pub fn in_parts(&mut self, kernel: &'static str, items: usize, most: u32, cost: f64) {
        let most = most.clamp(1, MOST_THREADS).next_multiple_of(GROUP);
        for first in (0..items as u32).step_by(most as usize) {
            let end = (items as u32).min(first + most);
            self.list.push(Command::Dispatch {
                kernel,
                setup: Box::new(Setup { first, end, ..self.setup }),
                groups: (end - first).div_ceil(GROUP),
                cost: cost * f64::from(end - first),
                is_divisible: true,
            });
        }
    }

    /// Finishes so many sums of `partials`, into a buffer from index `first` on.
    pub fn reduce(&mut self, sums: u32, into: &'static str, first: u32) {
        if sums == 0 {
            return;
        }
        self.alias("reduced", into);
        self.setup.reduced_at = first;
        self.groups("reduce", sums);
    }
}
