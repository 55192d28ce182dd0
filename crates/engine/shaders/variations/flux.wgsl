// V = (2 + spread) · √(|z + w| / |z − w|) · (cos t, sin t), with t = ½ arg((z − w) / (z + w))
//@ jwildfire flux spread:=0.3

override spread: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let from_left = p + vec2f(weight, 0.0);
    let from_right = p - vec2f(weight, 0.0);
    let t = 0.5 * atan2(2.0 * weight * p.y, dot(from_left, from_right));
    return weight * (2.0 + spread) * sqrt(length(from_left) / length(from_right)) * direction(t);
}
