//! Measures sound: the loudness of any band, and the time since the last beat.
//!
//! Every 5 ms, the power spectrum of the last 40 ms is summed into bands of a third of an octave. Then
//!
//! - `level = √(power / peak)`, where the peak is the fading maximum of that same range of bands;
//! - `rise = √Σ max(0, amplitude − its recent maximum)²`, the spectral flux. A beat is a rise that stands out.
//!
//! Each channel has its own spectrum, and their powers are averaged. Averaging their samples would silence sound that
//! is in antiphase. Only ratios are used, so the gain of the input does not matter.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::ops::RangeInclusive;

use phastft::planner::PlannerR2c32;

/// From a telephone's to the highest of any sound card.
const RATES: RangeInclusive<u32> = 1000..=768_000;
/// Long enough to tell a kick drum from a snare, and no longer, as the picture trails by half of it.
const WINDOW_SECONDS: f32 = 0.04;
const HOP_SECONDS: f32 = 0.005;

/// The bands start at this frequency, and reach 20 kHz. The first and the last also take all beyond them.
const LOWEST_HERTZ: f32 = 20.0;
const BANDS_PER_OCTAVE: f32 = 3.0;
const BANDS: usize = 30;

/// A peak's power halves in this time: a quiet song soon fills the range, yet a pause of a bar stays a pause.
const PEAK_HALF_LIFE: f32 = 3.0;
/// The power of 80 dB below full scale. Anything fainter is the hiss of an idle input, and is not amplified.
const SILENCE: f32 = 1e-8;
/// Nor is a band that is 40 dB below the whole sound: it has only what leaks from the others.
const EMPTY_BAND: f32 = 1e-4;

/// A rise is measured against the hops between so many ago. Nearer ones already hold the start of the onset.
const EARLIER_HOPS: RangeInclusive<usize> = 3..=8;
/// A beat rises by at least this share of the strongest recent rise, which leaves out ghost notes;
const SHARE_OF_PEAK_RISE: f32 = 0.3;
/// by this share of all that sounds, which leaves out the flutter of a held chord;
const SHARE_OF_AMPLITUDE: f32 = 0.2;
/// and by this many times the mean rise of the last second, which leaves out noise.
const TIMES_MEAN_RISE: f32 = 4.0;
/// Above this frequency a rise counts for only a share, so that hi-hats between the drums are no beats.
const CYMBAL_HERTZ: f32 = 4000.0;
const CYMBAL_WEIGHT: f32 = 0.25;
/// Sixteenth notes at 150 beats a minute. A drum's own attack is over by then.
const SHORTEST_BEAT_SECONDS: f32 = 0.1;

/// Further channels are added to these in turn, to bound the work. A pair in antiphase is side by side, and stays apart.
const MOST_SPECTRA: usize = 8;

type Bands = [f32; BANDS];

pub(super) struct Analyser {
    /// Samples a second.
    pub rate: u32,
    pub channels: u16,
    planner: PlannerR2c32,
    /// Hann's window, scaled so that the powers of the bins sum to the mean square of the sound.
    window: Vec<f32>,
    /// The last window of each spectrum. They are empty until the first sample.
    samples: Vec<VecDeque<f32>>,
    hop: usize,
    until_hop: usize,
    /// The band of each bin of the transform.
    bands_of_bins: Vec<usize>,
    powers: Bands,
    /// `peaks[first][last]` is that of the summed power of those bands.
    peaks: Vec<Bands>,
    /// The amplitudes of the last hops, the latest first.
    earlier: VecDeque<Bands>,
    peak_rise: f32,
    mean_rise: f32,
    seconds_since_beat: f32,
}

/// The place of a frequency among the bands, whose edges are the whole numbers.
fn band_place(hertz: f32) -> f32 {
    BANDS_PER_OCTAVE * (hertz / LOWEST_HERTZ).log2()
}

fn band_of(hertz: f32) -> usize {
    (band_place(hertz) as usize).min(BANDS - 1)
}

impl Analyser {
    pub const DELAY: f64 = WINDOW_SECONDS as f64 / 2.0;

    /// Nothing, for a rate that no sound has.
    pub fn new(channels: u16, rate: u32) -> Option<Self> {
        let count = |seconds: f32| (seconds * rate as f32).round() as usize;
        let length = RATES.contains(&rate).then(|| count(WINDOW_SECONDS))?;
        let size = length.next_power_of_two();
        // The mean of Hann's square is 3/8, and half of the power is in the negative frequencies.
        let scale = (2.0 / (0.375 * length as f32 * size as f32)).sqrt();
        let hann = |index: usize| scale * (PI * (index as f32 + 0.5) / length as f32).sin().powi(2);
        Some(Self {
            rate,
            channels,
            planner: PlannerR2c32::new(size),
            window: (0..length).map(hann).collect(),
            samples: vec![VecDeque::new(); usize::from(channels).clamp(1, MOST_SPECTRA)],
            hop: count(HOP_SECONDS),
            until_hop: count(HOP_SECONDS),
            bands_of_bins: (0..=size / 2)
                .map(|bin| band_of(bin as f32 * rate as f32 / size as f32))
                .collect(),
            powers: [0.0; BANDS],
            peaks: vec![[0.0; BANDS]; BANDS],
            earlier: vec![[0.0; BANDS]; *EARLIER_HOPS.end()].into(),
            peak_rise: 0.0,
            mean_rise: 0.0,
            seconds_since_beat: f32::INFINITY,
        })
    }

    pub fn hop_seconds(&self) -> f64 {
        self.hop as f64 / f64::from(self.rate)
    }

    /// Takes one sample of each channel. At the end of a hop, returns the strength of any onset in it.
    pub fn push(&mut self, frame: &[f32]) -> Option<f32> {
        /// Floats may go past full scale. One wild sample, though, would leave the peaks high for minutes.
        const LOUDEST: f32 = 16.0;
        let tame = |sample: &f32| if sample.is_finite() { sample.clamp(-LOUDEST, LOUDEST) } else { 0.0 };
        for (first, samples) in self.samples.iter_mut().enumerate() {
            let sample = frame.iter().skip(first).step_by(MOST_SPECTRA).map(tame).sum();
            samples.pop_front();
            // The first sample fills the window. After zeros, a constant offset would start with a bang.
            samples.resize(self.window.len(), sample);
        }
        self.until_hop -= 1;
        (self.until_hop == 0).then(|| {
            self.until_hop = self.hop;
            let seconds = self.hop_seconds() as f32;
            let fade = (-seconds / PEAK_HALF_LIFE).exp2();
            let spectra: Vec<Bands> = self.samples.iter().map(|samples| self.spectrum(samples)).collect();
            self.powers = std::array::from_fn(|band| {
                spectra.iter().map(|powers| powers[band]).sum::<f32>() / spectra.len() as f32
            });
            self.follow_peaks(fade);
            self.follow_beat(seconds, fade.sqrt())
        })
    }

    fn spectrum(&self, samples: &VecDeque<f32>) -> Bands {
        // A cheap input has a constant offset, which is no sound.
        let offset = (samples.iter().copied().map(f64::from).sum::<f64>() / samples.len() as f64) as f32;
        let bins = self.bands_of_bins.len();
        let mut windowed: Vec<f32> =
            samples.iter().zip(&self.window).map(|(sample, weight)| (sample - offset) * weight).collect();
        windowed.resize(2 * (bins - 1), 0.0);
        let (mut real, mut imaginary, mut powers) = (vec![0.0; bins], vec![0.0; bins], [0.0; BANDS]);
        phastft::r2c_fft_f32_with_planner(&windowed, &mut real, &mut imaginary, &self.planner);
        for ((real, imaginary), &band) in real.iter().zip(&imaginary).zip(&self.bands_of_bins) {
            powers[band] += real * real + imaginary * imaginary;
        }
        powers
    }

    fn follow_peaks(&mut self, fade: f32) {
        for (first, peaks) in self.peaks.iter_mut().enumerate() {
            let mut sum = 0.0;
            for (peak, power) in peaks.iter_mut().zip(self.powers).skip(first) {
                sum += power;
                *peak = (fade * *peak).max(sum).max(SILENCE * EMPTY_BAND);
            }
        }
    }

    /// Returns the rise, less what a held chord's flutter may give.
    fn follow_beat(&mut self, seconds: f32, fade: f32) -> f32 {
        let (amplitudes, cymbals) = (self.powers.map(f32::sqrt), band_of(CYMBAL_HERTZ));
        let risen = |band: usize| {
            let before = EARLIER_HOPS.map(|ago| self.earlier[ago - 1][band]).fold(0.0, f32::max);
            (amplitudes[band] - before).max(0.0) * if band < cymbals { 1.0 } else { CYMBAL_WEIGHT }
        };
        let rise = (0..BANDS).map(|band| risen(band).powi(2)).sum::<f32>().sqrt();
        let amplitude = self.powers.iter().sum::<f32>().sqrt();
        let threshold = (SHARE_OF_PEAK_RISE * self.peak_rise)
            .max(SHARE_OF_AMPLITUDE * amplitude)
            .max(TIMES_MEAN_RISE * self.mean_rise)
            .max(SILENCE.sqrt());
        self.seconds_since_beat += seconds;
        if rise > threshold && self.seconds_since_beat >= SHORTEST_BEAT_SECONDS {
            self.seconds_since_beat = 0.0;
        }
        self.peak_rise = (fade * self.peak_rise).max(rise);
        self.mean_rise += seconds * (rise - self.mean_rise);
        self.earlier.pop_back();
        self.earlier.push_front(amplitudes);
        (rise - (0.5 * SHARE_OF_AMPLITUDE * amplitude).max(SILENCE.sqrt())).max(0.0)
    }

    /// The loudness between two frequencies, as a share of its recent peak.
    pub fn band(&self, from: f32, to: f32) -> f32 {
        let edge = |hertz: f32| (band_place(hertz).round() as usize).min(BANDS);
        let (lower, upper) = (edge(from.min(to)), edge(from.max(to)));
        // Bins are wider than the lowest bands, so a narrow range is widened until it has one.
        let bin = self.bands_of_bins.partition_point(|&band| band < lower).min(self.bands_of_bins.len() - 1);
        let first = lower.min(BANDS - 1);
        let last = upper.saturating_sub(1).max(self.bands_of_bins[bin]).max(first);
        let floor = (EMPTY_BAND * self.peaks[0][BANDS - 1]).max(SILENCE);
        (self.powers[first..=last].iter().sum::<f32>() / self.peaks[first][last].max(floor)).sqrt()
    }

    /// 1 at a beat, and fading by `e` in every `decay` seconds after it.
    pub fn beat(&self, decay: f32) -> f32 {
        /// A shorter flash could fall between two frames.
        const SHORTEST_DECAY: f32 = 0.02;
        /// What is left is cut off, so that the picture rests in a silence.
        const FADED: f32 = 1e-3;
        let level = (-self.seconds_since_beat / decay.max(SHORTEST_DECAY)).exp();
        if level > FADED { level } else { 0.0 }
    }
}
