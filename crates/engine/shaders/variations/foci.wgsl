// V = (sinh x, sin y) / (cosh x − cos y) = i · cot((y + ix) / 2)

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_from_bipolar(p);
}
