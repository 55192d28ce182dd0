// V = (sin x cos x, −sinh s cosh s · v / s) / |p|², with v = (y, depth) and s = |v|

fn variation(p: vec3f, weight: f32) -> vec3f {
    let v = builtin_imaginary(p);
    let across = -sinh(v.x) * cosh(v.x);
    return weight / (dot(p, p) + EPSILON) * vec3f(sin(p.x) * cos(p.x), across * v.yz);
}
