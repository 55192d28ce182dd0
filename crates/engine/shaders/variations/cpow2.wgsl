// V = exp((c · (ln r + t√−1) + 2πk√−1) / divisor), with c = r · exp(π/2 · a√−1) and k = ⌊divisor · random⌋
// t is φ in [0, 2π) plus ⌊range · random⌋ turns, and then less `range` turns with the chance sin²(t / (4 · range)).
//@ apophysis cpow2 @cpow_r=r @cpow_a=a @cpow_divisor=divisor @cpow_spread=range

override r: f32 = 1.0;
override a: f32 = 0.0;
override divisor: f32 = 1.0;
override range: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let logarithm = complex_log(p);
    let turns = max(round(range), 1.0);
    let t = builtin_winding(logarithm.y, turns, floor(turns * random()));
    return weight * builtin_divided_power(vec2f(logarithm.x, t), r * direction(0.5 * PI * a), divisor);
}
