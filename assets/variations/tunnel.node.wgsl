// In a loop of feedback, this makes the last frame recede, twist and ripple.

override recession: f32 = 0.25; // 0 to 0.6: how much smaller it gets in each frame
override twist: f32 = 0.2; // -1 to 1 radians
override ripple: f32 = 0.01; // 0 to 0.1

// Returns the point of the last frame that is shown at `p`.
fn distort(p: vec2f) -> vec2f {
    let turn = twist * cos(0.5 * time());
    let drift = ripple * (sin(5.0 * p.yx + 2.0 * time()) + 2.0 * direction(time()));
    return complex_multiply(p, direction(turn)) / (1.0 - recession) + drift;
}
