// V = (x + scalex · h² · sin(freqx · y), y + scaley · sin(freqy · x))
// h is the fractional part of 43758.5453 · |sin(91.2228 n + 1 + yfact · y/1000)|, with n = ⌊freqx · y / 2π⌋.
// If cont is at least 1, h is 1 where that part is over ½ and the sine is positive, else 0.
// An f32 cannot hold that product, so h is its value at yfact = 0, from a list, plus a Taylor series.
// The list has n from −16 to 15, and repeats beyond.

override scalex: f32 = 0.05;
override scaley: f32 = 0.05;
override freqx: f32 = 7.0;
override freqy: f32 = 13.0;
override cont: f32 = 0.0;
override yfact: f32 = 0.1;

const STARTS = array<f32, 32>(
    0.3654, 0.7588, 0.3489, 0.5233, 0.4429, 0.2519, 0.2339, 0.9246,
    0.8049, 0.6839, 0.9831, 0.4480, 0.2126, 0.6801, 0.3602, 0.6495,
    0.5462, 0.2885, 0.9083, 0.6926, 0.5464, 0.2519, 0.6212, 0.5391,
    0.8971, 0.4185, 0.3763, 0.2097, 0.0424, 0.1107, 0.1080, 0.4557,
);

// 91.2228 modulo 2π
const STRIDE: f32 = 3.2582057;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let band = floor(freqx * p.y / TAU);
    let n = band - 32.0 * floor((band + 16.0) / 32.0);
    var start = 0.0;
    for (var i = 0; i < 32; i++) {
        start = select(start, STARTS[i], n == f32(i - 16));
    }
    let u = direction(1.0 + STRIDE * n);
    let t = 0.001 * yfact * p.y;
    let part = fract(start + 43758.5453 * sign(u.y) * t * (u.x - 0.5 * t * u.y));
    let h = select(part, select(0.0, 1.0, part > 0.5 && u.y > 0.0), cont >= 1.0);
    return weight * (p + vec2f(scalex * h * h, scaley) * sin(vec2f(freqx, freqy) * p.yx));
}
