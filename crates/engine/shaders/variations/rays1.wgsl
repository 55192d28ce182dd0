// V = (cot r + 4w/π²) · r² · (1/x, 1/y)
// It replaces the earlier terms.

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (1.0 / tan(length(p)) + 4.0 * weight / (PI * PI)) * dot(p, p) / p - builtin_replaced(sum_so_far(), weight).xy;
}
