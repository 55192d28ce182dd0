//! Fetches a job's results from the device.

use std::ops::Range;
use std::sync::mpsc::{Receiver, channel};

use super::buffers::{create, write};
use super::errors::{caught, check_alive, failure};
use super::recorder::Resources;
use crate::error::Result;
use crate::plan::Region;

/// The last thing that a job's commands write. Metal reports no failure of theirs, and leaves it out.
const SENTINEL: [u8; 4] = *b"done";

/// The rows in the buffer `pixels`, for a region of the job's texture.
pub struct TextureCopy {
    pub row_bytes: u32,
    pub region: Region,
}

type Parse<Outcome> = Box<dyn FnOnce(&[&[u8]]) -> Outcome + Send>;

/// A range of words in a buffer that is shared, or that a layer owns.
pub struct Part {
    pub layer: Option<usize>,
    pub name: &'static str,
    pub words: Range<usize>,
}

impl Part {
    /// The first words of a shared buffer.
    pub fn of(name: &'static str, words: usize) -> Self {
        Self { layer: None, name, words: 0..words }
    }
}

/// What to fetch once a job's dispatches are done.
pub struct Report<Outcome> {
    parts: Vec<Part>,
    parse: Parse<Outcome>,
    pub copy: Option<TextureCopy>,
}

impl<Outcome> Report<Outcome> {
    /// `parse` gets the bytes of each part.
    pub fn new(parts: Vec<Part>, parse: impl FnOnce(&[&[u8]]) -> Outcome + Send + 'static) -> Self {
        Self { parts, parse: Box::new(parse), copy: None }
    }

    /// Encodes the copies. The result is parsed on the thread that polls the device, so the main world never
    /// takes a lock of wgpu's.
    pub fn fetch(
        self,
        device: &wgpu::Device,
        resources: &Resources,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Receiver<Result<Outcome>>>
    where
        Outcome: Send + 'static,
    {
        let (mut spans, mut end) = (Vec::new(), 0);
        let size = self.parts.iter().map(|part| 4 * part.words.len()).sum::<usize>() + SENTINEL.len();
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let buffer = create(device, "flames readback", size as u64, usage);
        for Part { layer, name, words } in &self.parts {
            let (from, bytes) = (resources.buffer(*layer, name)?, 4 * words.len());
            encoder.copy_buffer_to_buffer(from, 4 * words.start as u64, &buffer, end as u64, bytes as u64);
            spans.push(end..end + bytes);
            end += bytes;
        }
        write(device, encoder, &buffer, end, &SENTINEL);
        let (device, mapped, (sender, receiver)) = (device.clone(), buffer.clone(), channel());
        let read = move || {
            let _span = bevy::log::info_span!("read back job").entered();
            check_alive(&device)?;
            let bytes = mapped.get_mapped_range(..);
            if !bytes.ends_with(&SENTINEL) {
                return Err(failure("it gave up a job before its end"));
            }
            Ok((self.parse)(&spans.into_iter().map(|span| &bytes[span]).collect::<Vec<_>>()))
        };
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |is_mapped| {
            _ = sender.send(is_mapped.map_err(failure).and_then(|()| caught(read)));
        });
        Ok(receiver)
    }
}
