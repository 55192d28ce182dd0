//! A generated drum track.

use std::f32::consts::TAU;

pub const RATE: u32 = 44_100;
/// The times of the kick drum, in seconds. They are uneven, so that no oscillator could pass for them.
pub const KICKS: [f32; 6] = [0.3, 0.8, 1.2, 1.9, 2.3, 2.6];
pub const SECONDS: f32 = 3.0;

/// White noise from -1 to 1, by Marsaglia's xorshift.
pub fn hiss() -> impl Iterator<Item = f32> {
    let mut state = 0x2545_f491_u32;
    std::iter::repeat_with(move || {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        state as i32 as f32 / i32::MAX as f32
    })
}

/// Kick drums, with a hi-hat 0.2 s after each, over a chord that fades in with the first.
pub fn drums() -> Vec<f32> {
    let sample = |(index, noise): (u32, f32)| {
        let time = index as f32 / RATE as f32;
        let hits = |delay: f32| KICKS.iter().map(move |kick| time - kick - delay).filter(|&age| age >= 0.0);
        // Its pitch falls from 150 Hz to 50.
        let kick =
            |age: f32| (TAU * (50.0 * age + 2.0 * (1.0 - (-50.0 * age).exp()))).sin() * (-age / 0.07).exp();
        let hat = |age: f32| noise * (-age / 0.02).exp();
        let chord: f32 = [440.0, 554.4, 659.3].iter().map(|hertz| (TAU * hertz * time).sin()).sum();
        0.6 * hits(0.0).map(kick).sum::<f32>()
            + 0.15 * hits(0.2).map(hat).sum::<f32>()
            + 0.04 * chord * (10.0 * (time - KICKS[0])).clamp(0.0, 1.0)
    };
    (0..(SECONDS * RATE as f32) as u32).zip(hiss()).map(sample).collect()
}

/// A WAV file of one channel and 16 bits.
pub fn wav(samples: &[f32]) -> Vec<u8> {
    let data: Vec<u8> =
        samples.iter().flat_map(|sample| ((sample * 32_767.0) as i16).to_le_bytes()).collect();
    let (length, word) = (data.len() as u32, u32::to_le_bytes);
    let format = [word(16), word(1 | 1 << 16), word(RATE), word(2 * RATE), word(2 | 16 << 16)].concat();
    [b"RIFF", &word(36 + length)[..], b"WAVEfmt ", &format, b"data", &word(length), &data].concat()
}
