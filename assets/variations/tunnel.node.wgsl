// In a loop of feedback, this makes the last frame rush outwards, twist and ripple.

override speed: f32 = 0.03; // 0 to 0.2: how much it grows in each frame
override twist: f32 = 0.02; // -0.2 to 0.2 radians
override ripple: f32 = 0.006; // 0 to 0.05

// Returns the point of the last frame that is shown at `p`.
fn distort(p: vec2f) -> vec2f {
    let turn = twist * sin(0.3 * time() + 2.0 * dot(p, p));
    let waves = ripple * sin(7.0 * p.yx + 2.0 * time());
    return complex_multiply(p, direction(turn)) * (1.0 - speed) + waves;
}
