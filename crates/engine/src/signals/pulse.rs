//! The signals that make any artwork move to music.

use crate::model::{Artwork, Signal, SignalMode, SignalSource, Tone};

/// A beat enlarges the picture by this factor: plain to see, and little leaves the frame.
const BEAT_ZOOM: f32 = 1.08;
/// Full bass multiplies the brightness or the exposure by this. Both go through a logarithm or a gamma.
const BASS_GAIN: f32 = 2.0;
/// Full mids turn the generators by so many degrees. The turn adds up along a chain, so a little does much.
const MIDS_DEGREES: f32 = 4.0;
/// So many generators are turned. In a flame of more, the others hold the shape.
const TURNED_GENERATORS: usize = 2;

impl Artwork {
    /// Signals that make this artwork move to music: it swells on each beat, brightens with the bass, and
    /// twists with the mids. In silence it is as it is at rest. They are [relative](SignalMode) to its numbers.
    pub fn music_signals(&self) -> Vec<Signal> {
        let factor = |source, most| Signal::new(source).with_mode(SignalMode::Factor).with_range(1.0, most);
        let beat = factor(SignalSource::BEAT, BEAT_ZOOM).with_name("beat");
        let mut signals = vec![beat.with_target("camera.zoom")];
        let mut mids = Signal::new(SignalSource::MIDS)
            .with_name("mids")
            .with_mode(SignalMode::Offset)
            .with_range(0.0, MIDS_DEGREES)
            .with_smoothing(0.15);
        for (layer, flame) in self.flames.iter().enumerate().filter(|(_, flame)| flame.figure.is_none()) {
            let gain = match &flame.tone {
                Tone::Peak => None,
                Tone::Density(_) => Some("exposure"),
                Tone::Flam3(_) => Some("brightness"),
            };
            signals.extend(gain.map(|name| {
                let bass = factor(SignalSource::BASS, BASS_GAIN).with_name("bass").with_smoothing(0.03);
                bass.with_target(format!("flames[{layer}].tone.{name}"))
            }));
            let turned = flame.generators.iter().enumerate().filter(|(_, own)| own.is_turned_by_loops());
            let path = |(index, _)| format!("flames[{layer}].generators[{index}].angle");
            mids.targets.extend(turned.take(TURNED_GENERATORS).map(path));
        }
        signals.extend((!mids.targets.is_empty()).then_some(mids));
        signals
    }
}
