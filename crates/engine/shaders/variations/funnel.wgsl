// V = (sec y + π · effect) · (tanh x, tanh y)

override effect: f32 = 8.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (1.0 / cos(p.y) + PI * effect) * tanh(p);
}
