// V.x = x + scalex · sⁿ, and V.y likewise with x and y exchanged
// s = sin(freqx · y), or (1 + that)/2 if modex is at least 1. n is the whole part of powerx.

override scalex: f32 = 0.05;
override scaley: f32 = 0.05;
override freqx: f32 = 7.0;
override freqy: f32 = 13.0;
override modex: f32 = 0.0;
override modey: f32 = 0.0;
override powerx: f32 = 2.0;
override powery: f32 = 2.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let sines = sin(vec2f(freqx, freqy) * p.yx);
    let s = select(sines, 0.5 + 0.5 * sines, vec2f(modex, modey) >= vec2f(1.0));
    let n = trunc(vec2f(powerx, powery));
    let signs = select(sign(s), vec2f(1.0), n % 2.0 == vec2f());
    return weight * (p + vec2f(scalex, scaley) * signs * pow(abs(s) + EPSILON, n));
}
