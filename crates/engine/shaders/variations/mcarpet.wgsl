// V = (x · p.x, y · p.y) / (1 + r²/4) + (1 − twist · p.x² + p.y, tilt · p.x)

override x: f32 = 1.0;
override y: f32 = 0.75;
override twist: f32 = 0.5;
override tilt: f32 = -0.25;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let bubble = vec2f(x, y) * p / (1.0 + 0.25 * dot(p, p));
    return weight * (bubble + vec2f(1.0 - twist * p.x * p.x + p.y, tilt * p.x));
}
