// V = (cos(x2 · x) cosh(y2 · y), −sin(x1 · x) sinh(y1 · y))

override x1: f32 = 1.0;
override x2: f32 = 1.0;
override y1: f32 = 1.0;
override y2: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * vec2f(cos(x2 * p.x) * cosh(y2 * p.y), -sin(x1 * p.x) * sinh(y1 * p.y));
}
