// V = p + d · b, with d as in `depth_sine2` and b a random point of a star
// The star has `power` points at the distance 1, and notches at the distance range.
//@ any depth_blur2 exp=exponent

override power: f32 = 5.0;
override range: f32 = 0.401623;
override blur: f32 = 1.0;
override radius: f32 = 1.0;
override x0: f32 = 0.0;
override y0: f32 = 0.0;
override mulx: f32 = 1.0;
override muly: f32 = 1.0;
override exponent: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let d = builtin_depth_blur((p - vec2f(x0, y0)) / vec2f(mulx, muly), radius, blur, exponent);
    let along = 2.0 * power * random();
    let notch = range * direction(PI / power);
    let on_side = vec2f(1.0 - abs(1.0 - notch.x) * fract(along), notch.y * fract(along));
    let mirrored = vec2f(on_side.x, select(-on_side.y, on_side.y, fract(0.5 * along) >= 0.5));
    let outline = complex_multiply(mirrored, direction(TAU * floor(0.5 * along) / power - 0.5 * PI));
    return weight * (p + d * sqrt(random()) * outline);
}
