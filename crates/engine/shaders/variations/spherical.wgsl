// V = p / r²
// The pre form is p′ = w · p / (r² + 10⁻⁵), as in Apophysis.

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight / (dot(p, p) + EPSILON) * p;
}

fn pre_variation(p: vec2f, weight: f32) -> vec2f {
    return weight / (dot(p, p) + 1e-5) * p;
}
