// V = (1 + k) · z / (1 + k · zⁿ), with n the whole part of `power`, and k = c / (n − 1), or c if n is 1

override c: f32 = 0.1;
override power: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = trunc(power);
    let k = c / select(n - 1.0, 1.0, n == 1.0);
    return weight * (1.0 + k) * complex_divide(p, vec2f(1.0, 0.0) + k * complex_exp(n * complex_log(p)));
}
