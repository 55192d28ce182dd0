// V = (sinh x, sin y, sin s) / (cosh x − cos y cos s), with s the depth, or φ where the depth is 0

fn variation(p: vec3f, weight: f32) -> vec3f {
    let s = select(p.z, angle_from_x(p.xy), p.z == 0.0);
    let x = builtin_strip(p.yx).y;
    // The divisor as a sum of squares, which does not cancel near its poles.
    let parts = vec3f(sqrt(2.0) * sinh(0.5 * x), sin(0.5 * (p.y + s)), sin(0.5 * (p.y - s)));
    return weight / (dot(parts, parts) + EPSILON) * vec3f(sinh(x), sin(p.y), sin(s));
}
