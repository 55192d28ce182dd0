// V.x = x + s · sin(freqx · sign(y) · |y|^pwx), and V.y likewise with x and y exchanged
// s goes from scalex at x = 0 to scaleinfx far away, by the share unity / (unity + x²).
// A power in [0, 10⁻⁴) takes Jacobi's sn(freqx · y | 1 − jacok) for the sine, and one in (−10⁻⁴, 0)
// takes Bessel's J₁(freqx · y).

override freqx: f32 = 1.5;
override freqy: f32 = 2.5;
override pwx: f32 = 1.0;
override pwy: f32 = 1.5;
override scalex: f32 = 2.0;
override scaleinfx: f32 = 1.0;
override scaley: f32 = 0.75;
override scaleinfy: f32 = 1.5;
override unity: f32 = 1.0;
override jacok: f32 = 0.25;

// Four of Gauss's transformations, after which the modulus is so small that sn is the sine.
fn jacobi(u: f32) -> f32 {
    let m = clamp(jacok, -1.0, 1.0);
    // A modulus above 1 is exchanged for its reciprocal.
    let stretch = sqrt(1.0 - min(m, 0.0));
    var complement = sqrt(abs(m)) / stretch;
    var t = u * stretch;
    var moduli = array<f32, 4>();
    for (var i = 0; i < 4; i++) {
        moduli[i] = (1.0 - complement) / (1.0 + complement);
        complement = 2.0 * sqrt(complement) / (1.0 + complement);
        t /= 1.0 + moduli[i];
    }
    var s = sin(t);
    for (var i = 3; i >= 0; i--) {
        s = (1.0 + moduli[i]) * s / (1.0 + moduli[i] * s * s);
    }
    return select(s / stretch, tanh(u), m == 0.0);
}

// Bessel's integral by the midpoint rule, and past 8 the asymptotic series. The error is below 10⁻³.
fn bessel(u: f32) -> f32 {
    let nodes = sin(PI / 16.0 * vec4f(1.0, 3.0, 5.0, 7.0));
    let x = abs(u);
    let far = sqrt(2.0 / (PI * x)) * cos(x - 0.75 * PI + 0.375 / x);
    return select(sign(u) * far, 0.25 * dot(nodes, sin(u * nodes)), x < 8.0);
}

fn wave(t: f32, frequency: f32, power: f32) -> f32 {
    if abs(power) < 1e-4 {
        return select(jacobi(frequency * t), bessel(frequency * t), power < 0.0);
    }
    return sin(select(frequency, -frequency, t < 0.0) * pow(abs(t) + EPSILON, clamp(power, -10.0, 10.0)));
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let divisor = unity + p * p;
    let share = select(vec2f(unity), vec2f(1.0), divisor < vec2f(EPSILON)) / divisor;
    let scale = mix(vec2f(scaleinfx, scaleinfy), vec2f(scalex, scaley), share);
    return weight * (p + scale * vec2f(wave(p.y, freqx, pwx), wave(p.x, freqy, pwy)));
}
