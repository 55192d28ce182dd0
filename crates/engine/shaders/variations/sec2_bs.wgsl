// V = 2 · (cos(x2 · x) cosh(y2 · y), sin(x1 · x) sinh(y1 · y)) / (cos 2x + cosh 2y)

override x1: f32 = 1.25;
override x2: f32 = 0.75;
override y1: f32 = 1.5;
override y2: f32 = 0.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let divisor = vec2f(cos(p.x), sinh(p.y));
    return weight * vec2f(cos(x2 * p.x) * cosh(y2 * p.y), sin(x1 * p.x) * sinh(y1 * p.y)) / dot(divisor, divisor);
}
