// Bends a picture round the centre: its top edge becomes the centre, and its rows become rings.

override radius: f32 = 1.0; // 0.1 to 4: where the bottom edge is
override angle: f32 = 0.0; // -360 to 360 degrees

fn distort(p: vec2f) -> vec2f {
    let around = fract(atan2(p.x, -p.y) / TAU + (0.5 - angle / 360.0));
    return builtin_fold(frame() * (2.0 * vec2f(around, builtin_soft_length(p) / radius) - 1.0), frame());
}
