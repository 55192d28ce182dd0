// V = (sinh t, sin at) / (cosh t + cos at), with t a random angle from −π to π

override a: f32 = 4.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_tan(PI * (random() - 0.5) * vec2f(a, 1.0)).yx;
}
