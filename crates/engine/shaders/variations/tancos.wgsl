// V = 2 · (x · tanh r², y · cos r²) / r²

fn variation(p: vec2f, weight: f32) -> vec2f {
    let square = dot(p, p) + EPSILON;
    return weight * 2.0 * p * vec2f(tanh(square), cos(square)) / square;
}
