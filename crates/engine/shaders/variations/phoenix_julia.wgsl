// V = r^(dist/power) · (cos t, sin t), with t = (dist · ψ + 2πk) / power and k any whole number, at random
// ψ is the angle of (x · (1 + x_distort), y · (1 + y_distort)).
//@ apophysis phoenix_julia @phoenix_power=power @phoenix_dist=dist @x_distort=x_distort @y_distort=y_distort

override power: f32 = 2.0;
override dist: f32 = 1.0;
override x_distort: f32 = -0.5;
override y_distort: f32 = 0.0;

// With a larger denominator, the copies are so many that they are drawn as a ring.
const LARGEST_DENOMINATOR = 10;

// The fraction of k/power. If the power is n/q in lowest terms, that is a multiple of 1/n.
fn random_turn() -> f32 {
    var copies = 0.0;
    for (var q = 1; q <= LARGEST_DENOMINATOR; q++) {
        let n = abs(power) * f32(q);
        copies = select(copies, round(n), copies == 0.0 && abs(n - round(n)) < 1e-4);
    }
    let draw = random();
    return select(floor(copies * draw) / copies, draw, copies == 0.0);
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let logarithm = vec2f(log(length(p)), angle_from_x(p * (1.0 + vec2f(x_distort, y_distort))));
    return weight * complex_exp(dist / power * logarithm + vec2f(0.0, TAU * random_turn()));
}
