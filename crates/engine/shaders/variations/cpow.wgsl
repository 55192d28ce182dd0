// V = exp((c · ln z + 2πk√−1) / power), with c the complex number (r, i) and k = ⌊power · random⌋
//@ jwildfire cpow i:=0.1 power:=1.5

override r: f32 = 1.0;
override i: f32 = 0.0;
override power: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let branch = vec2f(0.0, TAU * floor(power * random()));
    return weight * complex_exp((complex_multiply(vec2f(r, i), complex_log(p)) + branch) / power);
}
