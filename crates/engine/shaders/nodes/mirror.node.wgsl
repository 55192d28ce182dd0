// Shows one half of a picture on both sides of a line.

override angle: f32 = 0.0; // -360 to 360 degrees; at 0 the left half is kept
override offset: f32 = 0.0; // -1 to 1

fn distort(p: vec2f) -> vec2f {
    let normal = direction(radians(angle));
    return builtin_fold(p - 2.0 * max(dot(p, normal) - offset, 0.0) * normal, frame());
}
