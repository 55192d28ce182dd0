//! A sound input, through cpal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};

use super::SignalFeed;
use super::device::{self, Connection};
use super::inputs::Listener;

pub(super) fn listen(wanted: String, feed: &SignalFeed) -> Box<dyn Listener> {
    device::listen(open, wanted, feed)
}

fn open(wanted: &str, feed: &SignalFeed) -> Result<Connection, String> {
    let host = cpal::default_host();
    let named = |device: Device| (device.to_string(), device);
    let inputs = if wanted.is_empty() {
        host.default_input_device().map(named).into_iter().collect()
    } else {
        let inputs = host.input_devices().map_err(|error| format!("cannot look for `{wanted}`: {error}"))?;
        inputs.map(named).collect()
    };
    // One card may be listed in several ways, of which only some open.
    let mut first_failure = None;
    for (name, device) in device::matching(wanted, inputs)? {
        match connect(&name, &device, feed) {
            Ok(connection) => return Ok(connection),
            Err(error) => _ = first_failure.get_or_insert(format!("cannot open `{name}`: {error}")),
        }
    }
    Err(first_failure.unwrap_or_default())
}

fn connect(name: &str, device: &Device, feed: &SignalFeed) -> Result<Connection, cpal::Error> {
    let (supported, has_delivered) = (device.default_input_config()?, Arc::new(AtomicBool::new(false)));
    let start = match supported.sample_format() {
        SampleFormat::I8 => start::<i8>,
        SampleFormat::U8 => start::<u8>,
        SampleFormat::I16 => start::<i16>,
        SampleFormat::U16 => start::<u16>,
        SampleFormat::I24 => start::<cpal::I24>,
        SampleFormat::I32 => start::<i32>,
        SampleFormat::U32 => start::<u32>,
        SampleFormat::F64 => start::<f64>,
        _ => start::<f32>,
    };
    let stream = start(device, supported.config(), feed.clone(), has_delivered.clone())?;
    stream.play()?;
    // Drivers differ in what error they give for an unplugged device, if any. All stop delivering.
    let loss = format!("`{name}` has stopped, or was unplugged");
    let check = move || {
        let _open = &stream;
        if has_delivered.swap(false, Ordering::Relaxed) { Ok(()) } else { Err(loss.clone()) }
    };
    Ok(Connection { name: format!("`{name}`"), check: Box::new(check) })
}

fn start<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    feed: SignalFeed,
    has_delivered: Arc<AtomicBool>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (channels, rate, mut floats) = (config.channels, config.sample_rate, Vec::new());
    let deliver = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        floats.clear();
        floats.extend(samples.iter().map(|sample| sample.to_sample::<f32>()));
        feed.sound(&floats, channels, rate);
        has_delivered.store(true, Ordering::Relaxed);
    };
    device.build_input_stream(config, deliver, |error| bevy::log::debug!("audio: {error}"), None)
}
