// The term is (4w · s/π + hole) · (cos t, sin t), with s = max(|x|, |y|)
// t goes evenly along the square of half side s that p is on, so squares become circles.

override hole: f32 = 0.4;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let side = max(abs(p.x), abs(p.y));
    let beside = select(4.0 - p.y / side, p.y / side, p.x > 0.0);
    let above = select(6.0 + p.x / side, 2.0 - p.x / side, p.y > 0.0);
    let eighths = select(above, beside, abs(p.x) >= abs(p.y));
    return (4.0 / PI * weight * side + hole) * direction(0.25 * PI * eighths);
}
