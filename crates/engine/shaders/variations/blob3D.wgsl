// V = (low + (high − low) · (1 + s)/2) · (x, y, r · s), with s = sin(waves · θ)

override low: f32 = 0.3;
override high: f32 = 1.2;
override waves: f32 = 6.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let s = sin(waves * angle_from_y(p.xy));
    let size = mix(low, high, 0.5 + 0.5 * s);
    return weight * size * vec3f(p.xy, length(p.xy) * s);
}
