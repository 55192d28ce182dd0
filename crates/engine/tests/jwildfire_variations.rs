//! The variations that come from JWildfire give the values that were measured in JWildfire.

use fractal_flames_engine::Variations;

/// Its header says what the columns are.
const MEASURED: &str = include_str!("../../../tests/fixtures/variations-jwildfire.tsv");

/// A random result v is known by the mean of sin(1 + k · v) for each of these k. Unlike moments, those stay
/// bounded near a pole.
const WAVES: [[f64; 5]; 6] = [
    [1.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, 1.0, 0.0, 0.0, 1.0],
    [2.0, -3.0, 1.0, 0.0, 0.0],
    [7.0, 5.0, 0.0, 3.0, 0.0],
    [0.0, 0.0, 4.0, 5.0, 2.0],
    [-13.0, 17.0, 0.0, 0.0, 0.0],
];

/// The standard error of a mean is then at most 0.016.
const SAMPLES: u32 = 4000;

pub fn numbers(text: &str) -> Vec<f64> {
    text.split(' ').map(|number| number.parse().unwrap()).collect()
}

/// A uniform number in [0, 1), by SplitMix64.
fn uniform(sample: u32, draw: u32) -> f64 {
    let mut bits = (u64::from(sample) << 16 | u64::from(draw + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    f64::from((bits >> 32) as u32) / 2.0_f64.powi(32)
}

fn mean_waves(result: impl Fn(u32) -> [f64; 5]) -> Vec<f64> {
    let results: Vec<_> = (0..SAMPLES).map(result).collect();
    let wave = |k: &[f64; 5], v: &[f64; 5]| (1.0 + k.iter().zip(v).map(|(k, v)| k * v).sum::<f64>()).sin();
    WAVES.iter().map(|k| results.iter().map(|v| wave(k, v)).sum::<f64>() / f64::from(SAMPLES)).collect()
}

/// Compares a result, given its draws, with a measured one or with measured means. The error has our numbers.
pub fn compare(theirs: &[f64], result: impl Fn(&dyn Fn(u32) -> f64) -> [f64; 5]) -> Result<(), Vec<f64>> {
    let sampled = |sample| {
        // What was measured says only whether a sample is hidden, and not for how long.
        let [x, y, z, position, hidden] = result(&|draw| uniform(sample, draw));
        [x, y, z, position, hidden.min(1.0)]
    };
    let is_random = theirs.len() == WAVES.len();
    let ours = if is_random { mean_waves(sampled) } else { sampled(0).to_vec() };
    let is_near = |(ours, theirs): (&f64, &f64)| {
        (ours - theirs).abs() <= if is_random { 0.05 } else { 2e-4 * theirs.abs().max(1.0) }
    };
    if ours.iter().zip(theirs).all(is_near) { Ok(()) } else { Err(ours) }
}

#[test]
fn variations_give_jwildfires_values() {
    let (variations, mut faults) = (Variations::default(), Vec::new());
    for row in MEASURED.lines().filter(|row| !row.starts_with('#')) {
        let columns: Vec<&str> = row.split('\t').collect();
        let (name, weight) = (columns[0], columns[1].parse().unwrap());
        let definition = variations.get(name).unwrap();
        let pairs = columns[2].split(' ').filter_map(|pair| pair.split_once('='));
        let parameters: Vec<_> = pairs.map(|(name, value)| (name, value.parse().unwrap())).collect();
        assert!(parameters.iter().all(|given| definition.parameters().any(|own| own.0 == given.0)), "{row}");

        for (input, theirs) in columns[3..].iter().map(|column| column.split_once(" > ").unwrap()) {
            let (input, theirs) = (numbers(input), numbers(theirs));
            let point = [input[0], input[1], input[2], input[3], 0.0];
            let result =
                |draw: &dyn Fn(u32) -> f64| definition.evaluate(point, weight, &parameters, false, draw);
            if let Err(ours) = compare(&theirs, result) {
                faults.push(format!("{name} {} at {input:?}: {ours:.4?} for {theirs:?}", columns[2]));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
