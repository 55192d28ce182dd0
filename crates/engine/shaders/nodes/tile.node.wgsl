// Repeats a picture across and down.

override columns: f32 = 2.0; // 1 to 16
override rows: f32 = 2.0; // 1 to 16
override mirrored: f32 = 0.0; // 0 to 1, rounded: whether every other tile is a mirror image

fn distort(p: vec2f) -> vec2f {
    let tiles = (0.5 * p / frame() + 0.5) * vec2f(columns, rows);
    let plain = frame() * (2.0 * fract(tiles) - 1.0);
    return select(plain, builtin_fold(frame() * (2.0 * tiles - 1.0), frame()), mirrored > 0.5);
}
