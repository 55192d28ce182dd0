// V = sinh q · conj(cosh q) / |q|², for the quaternion q = x + yi + zj
// That is (sinh x cosh x, u · sin v cos v) / |p|², with v the length of (y, z) and u its direction.

fn variation(p: vec3f, weight: f32) -> vec3f {
    let v = sqrt(dot(p.yz, p.yz) + EPSILON * EPSILON);
    return weight * 0.5 * vec3f(sinh(2.0 * p.x), sin(2.0 * v) / v * p.yz) / dot(p, p);
}
