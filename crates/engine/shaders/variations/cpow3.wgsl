// `cpow2` of range 1, with c = r · cos s · exp(s√−1) and tan s = r · ln d / 2π. A negative d counts as 1/|d|.
// t gets ±round(0.095 · spread · divisor · ln(random) / Im c) more turns.
//@ apophysis cpow3 @cpow_r=r @cpow_d=d @cpow_divisor=divisor @cpow_spread=spread

override r: f32 = 1.0;
override d: f32 = 1.0;
override divisor: f32 = 1.0;
override spread: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let slope = r * sign(d) * log(abs(d)) / TAU;
    let c = r * vec2f(1.0, slope) / (1.0 + slope * slope);
    let reach = select(0.095 * spread * select(divisor, 1.0, divisor == 0.0) / c.y, 0.0, c.y == 0.0);
    let turns = builtin_random_sign() * round(reach * log(1.0 - random()));
    let logarithm = complex_log(p);
    let t = builtin_winding(logarithm.y, 1.0, 0.0) + TAU * turns;
    return weight * builtin_divided_power(vec2f(logarithm.x, t), c, divisor);
}
