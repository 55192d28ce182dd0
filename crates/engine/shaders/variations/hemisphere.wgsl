// V = (x, y, 1) / √(r² + 1)

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight / sqrt(dot(p.xy, p.xy) + 1.0) * vec3f(p.xy, 1.0);
}
