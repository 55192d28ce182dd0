// V = |z + 1| / |z − 1| · (cos t, sin t), with t half the angle from z + 1 to z − 1

fn variation(p: vec2f, weight: f32) -> vec2f {
    let left = p - vec2f(1.0, 0.0);
    let right = p + vec2f(1.0, 0.0);
    return weight * length(right) / length(left) * direction(0.5 * (angle_from_x(left) - angle_from_x(right)));
}
