// V = exp((dist · ln r + i(φ + 2πk)) · (1/re + i · im/100)), with k a random whole number modulo re
//@ fractorium Juliac

override re: f32 = 3.0;
override im: f32 = 0.5;
override dist: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    // If re is a fraction, k is a multiple of one over its denominator. Else it can be anything.
    var k = abs(re) * random();
    var denominator = 0.0;
    for (var d = 10.0; d > 0.0; d -= 1.0) {
        denominator = select(denominator, d, abs(re * d - round(re * d)) < 1e-5);
    }
    k = select(floor(k * denominator) / denominator, k, denominator == 0.0);
    let logarithm = complex_log(p) * vec2f(dist, 1.0) + vec2f(0.0, TAU * k);
    return weight * complex_exp(complex_multiply(logarithm, vec2f(1.0 / re, 0.01 * im)));
}
