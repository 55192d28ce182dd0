// V = cosh(scale · μ + it), with μ + iν = acosh z
// t = (scale · (ν + π + angle)) mod (2π · scale) − angle − π · scale

override scale: f32 = 1.0;
override angle: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let e = builtin_acosh(p);
    let turned = e.y + angle;
    let t = scale * (turned - TAU * trunc(turned / TAU + 0.5)) - angle;
    return weight * complex_cos(vec2f(t, -scale * e.x));
}
