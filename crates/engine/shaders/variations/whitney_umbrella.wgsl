// V = (xy, x, y²)

fn variation(p: vec3f, weight: f32) -> vec3f {
    return weight * vec3f(p.x * p.y, p.x, p.y * p.y);
}
