// Moves, scales and turns a picture.

override x: f32 = 0.0; // -2 to 2
override y: f32 = 0.0; // -2 to 2
override scale: f32 = 1.0; // 0.05 to 8
override angle: f32 = 0.0; // -360 to 360 degrees, clockwise

fn distort(p: vec2f) -> vec2f {
    return complex_multiply(p - vec2f(x, y), direction(-radians(angle)) / scale);
}
