// V = ±(2/π) · acosh z, with a random sign

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_random_sign() * 2.0 / PI * builtin_acosh(p);
}
