// V as in `waves2_wf`, with f² in place of f

override scalex: f32 = 0.25;
override scaley: f32 = 0.5;
override freqx: f32 = 1.5707964;
override freqy: f32 = 0.7853982;
override use_cos_x: f32 = 1.0;
override use_cos_y: f32 = 0.0;
override dampx: f32 = 0.0;
override dampy: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = vec2f(freqx, freqy) * p.yx;
    let f = builtin_sine_or_cosine(t, vec2f(use_cos_x, use_cos_y));
    return weight * builtin_damped_waves(p, vec2f(scalex, scaley) * f * f, vec2f(dampx, dampy));
}
