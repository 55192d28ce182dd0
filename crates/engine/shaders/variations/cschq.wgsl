// V = the conjugate of sinh q, over |q|², for the quaternion q = (x, y, depth, 0)

fn variation(p: vec3f, weight: f32) -> vec3f {
    let v = builtin_imaginary(p);
    let flat = complex_sin(vec2f(v.x, p.x)).yx;
    return weight / (dot(p, p) + EPSILON) * vec3f(flat.x, -flat.y * v.yz);
}
