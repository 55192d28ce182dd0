// V = (cosh ν cos μ, sinh ν sin μ) / 11.57034632, with ν = acos(x / m), and m and μ as in `elliptic`

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_edisc(p);
}
