// The term is p turned by `even` or `odd`, whatever the weight. They alternate in rings, of which
// two span `size` in ln r.

override even: f32 = 3.25;
override odd: f32 = 4.0;
override size: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return complex_multiply(p, direction(select(odd, even, builtin_is_even_band(log(length(p)), size))));
}
