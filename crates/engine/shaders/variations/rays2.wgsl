// V = r² · (1/x, 1/y) / (10 cos(r² · tan(1/r²)))
// It replaces the earlier terms.

fn variation(p: vec2f, weight: f32) -> vec2f {
    let square = dot(p, p);
    return weight * 0.1 * square / cos(square * tan(1.0 / square)) / p - builtin_replaced(sum_so_far(), weight).xy;
}
