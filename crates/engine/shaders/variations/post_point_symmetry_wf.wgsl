// p′ = c + w · (p − c) turned by −2πk/order, with c the centre and k = ⌊order · random⌋
// The palette position moves by k · colorshift, and wraps.

override centre_x: f32 = 0.25;
override centre_y: f32 = 0.5;
override order: f32 = 3.0;
override colorshift: f32 = 0.0;

fn post_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let n = max(round(order), 1.0);
    let k = floor(n * random());
    let centre = vec2f(centre_x, centre_y);
    let moved = centre + weight * complex_multiply(p.position.xy - centre, direction(-TAU * k / n));
    return FlamePoint(vec3f(moved, p.position.z), builtin_wrap_color(p.color + k * colorshift), p.hidden);
}
