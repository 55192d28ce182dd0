// V = c + (1 + length · random) · (p − c), with c = (x, −y) from the parameters

override length: f32 = 0.0;
override x: f32 = 0.0;
override y: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + length * random() * (p - vec2f(x, -y)));
}
