// Inside the disc of radius w, V = (x + shift · w, y) if that is in the disc too, else (−x, y).
// Outside, V = p. `shift` is held to [−2, 2].

override shift: f32 = 0.1;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let shifted = p + vec2f(clamp(shift, -2.0, 2.0) * weight, 0.0);
    return weight * select(p, select(vec2f(-p.x, p.y), shifted, length(shifted) < weight), length(p) <= weight);
}
