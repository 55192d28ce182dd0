// The term is w · p + (s, s), with s = sin(2π · distort · (u.x + u.y + offset_xy/10)) · (a − b) / (a + b)
// u = w · p / 20, a = u.x² + offset_x2/10⁴ and b = u.y² + offset_y2/10⁴

override distort: f32 = 1.0;
override offset_xy: f32 = 0.0;
override offset_x2: f32 = 0.0;
override offset_y2: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = 0.05 * weight * p;
    let squares = u * u + 1e-4 * vec2f(offset_x2, offset_y2);
    let sum = squares.x + squares.y;
    let wave = sin(TAU * distort * (u.x + u.y + 0.1 * offset_xy));
    return weight * p + wave * (squares.x - squares.y) / select(sum, 1.0, sum == 0.0);
}
