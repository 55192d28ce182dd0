// V = r · (cos t, sin t), with t = m + width · (φ − m) and m the middle of φ's sector. The sectors are 2π/n wide,
// and one has its middle at −3π. The width is held to [−1, 1].

override n: f32 = 4.0;
override width: f32 = 0.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let sector = TAU / select(n, EPSILON, n == 0.0);
    let t = angle_from_x(p) + 3.0 * PI;
    let middle = sector * trunc(t / sector + 0.5);
    return weight * length(p) * direction(mix(middle, t, clamp(width, -1.0, 1.0)) - PI);
}
