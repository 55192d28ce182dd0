// The term's x is |w| · (2a / (1 + e^(−5kx)) − 1), and its y likewise with shifty
// k = shiftx and a = 1, but for 0 < |shiftx| < 1, k = 1/shiftx and a is its sign.

override shiftx: f32 = 1.0;
override shifty: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let shifts = vec2f(shiftx, shifty);
    let small = (abs(shifts) < vec2f(1.0)) & (shifts != vec2f());
    let k = select(shifts, 1.0 / shifts, small);
    return abs(weight) * (select(vec2f(1.0), sign(shifts), small) * (1.0 + tanh(2.5 * k * p)) - 1.0);
}
