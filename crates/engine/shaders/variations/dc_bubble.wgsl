// w·V = (w · p / k, 2k − w), with k = r²/4 + 1. If invert < ½, its depth is w · (2/k − 1) instead.
// The palette position is the fraction of |q + (centerx, centery)|² / |scale|, with q the x and y of w·V.
// q also has the earlier terms added to it, or in the pre and post forms p.

override centerx: f32 = 0.0;
override centery: f32 = 0.0;
override scale: f32 = 1.0;
override invert: f32 = 1.0;


fn bubble(p: FlamePoint, weight: f32, added: vec2f) -> FlamePoint {
    let k = 0.25 * dot(p.position.xy, p.position.xy) + 1.0;
    let moved = weight / k * p.position.xy;
    let q = moved + added + vec2f(centerx, centery);
    let depth = select(2.0 * weight / k, 2.0 * k, invert >= 0.5) - weight;
    return FlamePoint(vec3f(moved, depth), fract(dot(q, q) / max(abs(scale), 1e-5)), p.hidden);
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return bubble(p, weight, sum_so_far().xy);
}

fn pre_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return bubble(p, weight, p.position.xy);
}

fn post_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    return pre_variation(p, weight);
}
