// V = p + d times the V of `sineblur`, with d = blur/10 · (s − radius)^exp where s > radius, else 0
// s = |((x − x0) / mulx, (y − y0) / muly)|. The parameter `exponent` is other programs' `exp`.
//@ any depth_sine2 exp=exponent

override power: f32 = 1.0;
override blur: f32 = 1.0;
override radius: f32 = 1.0;
override x0: f32 = 0.0;
override y0: f32 = 0.0;
override mulx: f32 = 1.0;
override muly: f32 = 1.0;
override exponent: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let d = builtin_depth_blur((p - vec2f(x0, y0)) / vec2f(mulx, muly), radius, blur, exponent);
    return weight * (p + d * builtin_sine_radius(power) * random_direction());
}
