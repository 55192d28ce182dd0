// V = ((1 − ρ²)u + (1 + 2ρx + |u|²) · c) / |ρu + (1, 0, 0)|², turned by 2πk/p about the depth axis
// u is the point in three dimensions, c = (ρ, 0, 0), and ρ and k are as in `hypertile1`.

override p: f32 = 3.0;
override q: f32 = 7.0;

fn variation(u: vec3f, weight: f32) -> vec3f {
    let tile = builtin_hypertile(p, q);
    let c = vec3f(tile.x, 0.0, 0.0);
    let moved = ((1.0 - c.x * c.x) * u + (1.0 + 2.0 * c.x * u.x + dot(u, u)) * c) / builtin_curl_divisor(u, c);
    return weight * vec3f(complex_multiply(moved.xy, direction(tile.y)), moved.z);
}
