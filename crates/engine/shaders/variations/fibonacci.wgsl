// V = (g^z − (−g)^−z) / √5, with g the golden ratio: Binet's formula

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_fibonacci(p, 1.0);
}
