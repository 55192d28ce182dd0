// V = r^(1/n) · (cos t, sin t, depth / (|n| · r)), with n and t as in `julia3D`

override power: f32 = 2.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let n = builtin_whole_power(power);
    let root = builtin_root(p.xy, n, 1.0, floor(abs(n) * random()));
    return weight * root.x * vec3f(direction(root.y), p.z / (abs(n) * length(p.xy)));
}
