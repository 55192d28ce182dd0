// V = e^(x1 · x) · (cos(y2 · y), sin(y1 · y))

override x1: f32 = 1.0;
override y1: f32 = 1.0;
override y2: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * exp(x1 * p.x) * vec2f(cos(y2 * p.y), sin(y1 * p.y));
}
