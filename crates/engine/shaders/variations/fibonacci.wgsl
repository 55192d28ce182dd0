// V = (g^z − (−g)^−z) / √5, with g the golden ratio: Binet's formula

const LN_GOLDEN: f32 = 0.48121182505960347;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let falling = complex_exp(-complex_multiply(p, vec2f(LN_GOLDEN, PI)));
    return weight / sqrt(5.0) * (complex_exp(LN_GOLDEN * p) - falling);
}
