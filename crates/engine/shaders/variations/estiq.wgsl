// V = e^q, for the quaternion q = (x, y, depth, 0)

fn variation(p: vec3f, weight: f32) -> vec3f {
    let v = builtin_imaginary(p);
    let flat = complex_exp(vec2f(p.x, v.x));
    return weight * vec3f(flat.x, flat.y * v.yz);
}
