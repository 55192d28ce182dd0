// V = (cos x cosh v, u · sin x sinh v) / |p|², with v the length of (y, z) and u its direction

fn variation(p: vec3f, weight: f32) -> vec3f {
    let v = sqrt(dot(p.yz, p.yz) + EPSILON * EPSILON);
    return weight * vec3f(cos(p.x) * cosh(v), sin(p.x) * sinh(v) / v * p.yz) / dot(p, p);
}
