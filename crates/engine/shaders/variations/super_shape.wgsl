// V = (rnd · random + (1 − rnd) · r − holes) · (|cos t|^n2 + |sin t|^n3)^(−1/n1) · p / r
// t = (mφ + π) / 4
//@ jwildfire super_shape rnd:=3 m:=1

override rnd: f32 = 0.0;
override m: f32 = 0.0;
override n1: f32 = 1.0;
override n2: f32 = 1.0;
override n3: f32 = 1.0;
override holes: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    let t = 0.25 * (m * angle_from_x(p) + PI);
    // The sum is taken in logarithms, because exponents in the hundreds would underflow.
    let logs = vec2f(n2, n3) * log(max(abs(direction(t)), vec2f(EPSILON * EPSILON)));
    let larger = max(logs.x, logs.y);
    let log_sum = larger + log(1.0 + exp(min(logs.x, logs.y) - larger));
    return weight * (mix(r, random(), rnd) - holes) * exp(-log_sum / n1) / r * p;
}
