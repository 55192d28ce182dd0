// V.x = x + scalex · f(freqx · y / 2π), and V.y likewise with x and y exchanged
// f is the fractional part u, or ½ − u where u > ½.

override scalex: f32 = 0.05;
override scaley: f32 = 0.05;
override freqx: f32 = 7.0;
override freqy: f32 = 13.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = fract(vec2f(freqx, freqy) * p.yx / TAU);
    return weight * (p + vec2f(scalex, scaley) * select(u, 0.5 - u, u > vec2f(0.5)));
}
