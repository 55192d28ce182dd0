// The term is p turned by π · twist or by π · (twist − 1), whatever the weight. They alternate in
// spiral bands, of which two span `size` in tightness · ln r + n_of_sp · (φ/π + 1).

override twist: f32 = 0.0;
override n_of_sp: f32 = 1.0;
override size: f32 = 2.0;
override tightness: f32 = 0.625;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = tightness * log(length(p)) + trunc(n_of_sp) * (angle_from_x(p) / PI + 1.0);
    return complex_multiply(select(-p, p, builtin_is_even_band(t, size)), direction(PI * twist));
}
