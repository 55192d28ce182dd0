// V is a random point (u, v) of the square [−1, 1]², with v held to the heart's outline on its side:
// (a · (|u|^p − 1) ± b · √(1 − u²)) / (|a| + |b|)
// `p` is a parameter here, so the point is `z`.

override p: f32 = 0.5;
override a: f32 = -0.6;
override b: f32 = 0.7;

fn variation(z: vec2f, weight: f32) -> vec2f {
    let u = 2.0 * random() - 1.0;
    let v = 2.0 * random() - 1.0;
    let lobe = select(b, -b, v < 0.0) * sqrt(1.0 - u * u);
    let outline = (a * (pow(max(abs(u), EPSILON), p) - 1.0) + lobe) / (abs(a) + abs(b) + EPSILON);
    return weight * vec2f(u, select(min(v, outline), max(v, outline), v < 0.0));
}
