// V = radius · x · (cos r², sin r²)

override radius: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * radius * p.x * direction(dot(p, p));
}
