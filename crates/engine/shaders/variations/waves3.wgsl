// V.x = x + scalex · sin(freqx · y) · (1 + sin(sx_freq · y))/2, and V.y likewise with x and y exchanged

override scalex: f32 = 0.05;
override scaley: f32 = 0.05;
override freqx: f32 = 7.0;
override freqy: f32 = 13.0;
override sx_freq: f32 = 0.0;
override sy_freq: f32 = 2.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let swell = 0.5 + 0.5 * sin(vec2f(sx_freq, sy_freq) * p.yx);
    return weight * (p + vec2f(scalex, scaley) * swell * sin(vec2f(freqx, freqy) * p.yx));
}
