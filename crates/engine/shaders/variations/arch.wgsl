// V = sin t · (1, tan t), with t = πw · random

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = PI * weight * random();
    return weight * sin(t) * vec2f(1.0, tan(t));
}
