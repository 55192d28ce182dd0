// V is a uniform random point of a star with `power` tips, at radius 1, and notches at radius `range`
// One tip points along −y. `power` is rounded.

override power: f32 = 5.0;
override range: f32 = 0.40162283;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = round(power);
    let notch = range * direction(builtin_random_sign() * PI / n);
    let edge = mix(vec2f(1.0, 0.0), notch, random());
    let tip = direction(TAU * (floor(n * random()) / n - 0.25));
    return weight * sqrt(random()) * complex_multiply(edge, tip);
}
