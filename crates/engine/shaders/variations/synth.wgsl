// A wave S(t) shapes the point, in a way that `mode` chooses: see the cases below.
// S = 1 + mix · (s − 1), where s starts as a and meets five layers, b to f, in turn.
// A layer has an amplitude, a frequency, a phase, and a skew that moves the middle of its period.
// Its type is 0 sine, 1 cosine, 2 square, 3 saw, 4 triangle, 5 concave, 6 convex, 7 polygon or
// 8 inverse polygon. Its `layer` is 0 to add, 1 to multiply, 2 for the maximum or 3 for the minimum.
// With `smoothing` 1, a product with S eases back to the plain value far from the origin.
//@ any synth smooth=smoothing

override a: f32 = 1.0;
override mode: f32 = 3.0;
override power: f32 = -2.0;
override mix: f32 = 1.0;
override smoothing: f32 = 0.0;
override b: f32 = 0.0;
override b_type: f32 = 0.0;
override b_skew: f32 = 0.0;
override b_frq: f32 = 1.0;
override b_phs: f32 = 0.0;
override b_layer: f32 = 0.0;
override c: f32 = 0.0;
override c_type: f32 = 0.0;
override c_skew: f32 = 0.0;
override c_frq: f32 = 1.0;
override c_phs: f32 = 0.0;
override c_layer: f32 = 0.0;
override d: f32 = 0.0;
override d_type: f32 = 0.0;
override d_skew: f32 = 0.0;
override d_frq: f32 = 1.0;
override d_phs: f32 = 0.0;
override d_layer: f32 = 0.0;
override e: f32 = 0.0;
override e_type: f32 = 0.0;
override e_skew: f32 = 0.0;
override e_frq: f32 = 1.0;
override e_phs: f32 = 0.0;
override e_layer: f32 = 0.0;
override f: f32 = 0.0;
override f_type: f32 = 0.0;
override f_skew: f32 = 0.0;
override f_frq: f32 = 1.0;
override f_phs: f32 = 0.0;
override f_layer: f32 = 0.0;

// A layer's wave, at the share u of its period.
fn wave(u: f32, kind: f32, frequency: f32) -> f32 {
    let centred = u - 0.5;
    // One cosine serves four types.
    let turns = select(select(u, u - 0.25, kind < 0.5), centred / frequency, kind >= 6.5);
    let cosine = cos(TAU * turns);
    switch i32(round(kind)) {
        case 2: { return select(-1.0, 1.0, u > 0.5); }
        case 3: { return -2.0 * centred; }
        case 4: { return select(2.0 * centred, 3.0 - 4.0 * u, u > 0.5); }
        case 5: { return 8.0 * centred * centred - 1.0; }
        case 6: { return 2.0 * sqrt(u) - 1.0; }
        case 7: { return 1.0 / cosine - 1.0; }
        case 8: { return cosine / (1.0 - cosine + EPSILON); }
        default: { return cosine; }
    }
}

fn layered(s: f32, t: f32, amplitude: f32, kind: f32, skew: f32, frequency: f32, phase: f32, layer: f32) -> f32 {
    let middle = 0.5 + 0.5 * skew;
    let past = fract((phase + frequency * t) / TAU) - middle;
    let u = 0.5 + 0.5 * past / select(middle, 1.0 - middle, past > 0.0);
    let value = amplitude * wave(u, kind, frequency);
    // A silent layer is skipped, unless it only adds or multiplies by a bounded wave: then it can be learned.
    if amplitude == 0.0 && (layer >= 1.5 || kind >= 5.5) {
        return s;
    }
    switch i32(round(layer)) {
        case 1: { return s * (1.0 + value); }
        case 2: { return max(s, a + value); }
        case 3: { return min(s, a + value); }
        default: { return s + value; }
    }
}

fn synthesized(t: f32) -> f32 {
    var s = layered(a, t, b, b_type, b_skew, b_frq, b_phs, b_layer);
    s = layered(s, t, c, c_type, c_skew, c_frq, c_phs, c_layer);
    s = layered(s, t, d, d_type, d_skew, d_frq, d_phs, d_layer);
    s = layered(s, t, e, e_type, e_skew, e_frq, e_phs, e_layer);
    s = layered(s, t, f, f_type, f_skew, f_frq, f_phs, f_layer);
    return 1.0 + mix * (s - 1.0);
}

// value · factor, or with smoothing two quadratic Bézier arcs that start at that slope and rejoin the value.
fn scaled(value: f32, factor: f32) -> f32 {
    if round(smoothing) != 1.0 {
        return value * factor;
    }
    let x = abs(value);
    let m = abs(factor);
    var bend = 0.0;
    if x <= 1.0 {
        let slope = min(m, 1.0 / m);
        let t = x / (slope + sqrt(slope * slope + (1.0 - 2.0 * slope) * x) + EPSILON);
        bend = t * t;
    } else if x <= max(2.0 - m, 2.0 * m) {
        let t = select(1.0 - m + sqrt((m - 1.0) * (m - 1.0) + x - 1.0), sqrt((x - 1.0) / (1.0 - m)), m < 1.0);
        bend = (1.0 - t) * (1.0 - t);
    }
    return select(1.0, -1.0, (value < 0.0) != (factor < 0.0)) * (x + (m - 1.0) * bend);
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let way = i32(round(mode));
    let r = length(p);
    let theta = angle_from_y(p);
    let raised = pow(dot(p, p) + EPSILON * EPSILON, 0.5 * power);
    let draw = random();
    let bell = 0.5 * (random() + random());

    // Each mode reads S at t and perhaps at one other place, and may scale `size` by the first.
    var t = theta;
    var size = r;
    switch way {
        case 0: { size = r * raised; }
        case 1: { size = r / (0.25 * dot(p, p) + 1.0); }
        case 2, 3: { t = TAU * draw - PI; size = pow(bell + EPSILON, select(-power, power, way == 2)); }
        case 4: { t = 2.0 * asin(2.0 * draw - 1.0); size = 1.0 + 0.2 * (bell - 0.5) * power; }
        case 12, 13: { t = TAU * draw - PI; size = 1.0 + 0.2 * (bell - 0.5) * power; }
        case 6, 8, 9, 11, 18, 1001: { t = p.y; size = p.x; }
        case 7, 10, 17, 1007: { t = p.x; size = p.y; }
        case 14, 15, 16, 1002: { t = raised; }
        case 1004: { t = 0.5 * theta + select(0.0, PI, draw < 0.5); }
        case 1005: { t = PI * raised; }
        default: {}
    }
    let first = synthesized(t);
    let second = synthesized(select(p.x, t + 0.5 * PI, way > 1001));
    let shifts = vec2f(first, second) - 1.0;
    let shaped = scaled(size, first);
    let ray = direction(t).yx;
    // What the modes from 1002 on use for (sin t, cos t).
    let sines = select(ray * vec2f(first, second), (1.0 - mix) * ray + shifts, round(smoothing) == 1.0);

    var v = vec2f();
    switch way {
        // Spherical, bubble, blur, circle and ring
        case 0, 1, 3, 5, 12: { v = shaped * ray; }
        // The older blur, the zigzag blur, and the second ring
        case 2: { v = bell * shaped * ray; }
        case 4: { v = vec2f(t / PI, shaped - 1.0); }
        case 13: { v = (first + 0.1 * pow(random() + EPSILON, power)) * ray; }
        // Scale x, y or both
        case 6: { v = vec2f(shaped, p.y); }
        case 7: { v = vec2f(p.x, shaped); }
        case 8: { v = vec2f(shaped, scaled(p.y, second)); }
        // Shift x, y or both
        case 9: { v = p + vec2f(shifts.x, 0.0); }
        case 10: { v = p + vec2f(0.0, shifts.x); }
        case 11: { v = p + shifts; }
        // Turn and stretch, turn, and shift along the tangent
        case 14, 16: { v = select(r, raised, way == 14) * direction(theta + shifts.x).yx; }
        case 15: { v = p + shifts.x * vec2f(p.y, -p.x) / r; }
        // Mirror y, or both
        case 17: { v = vec2f(p.x, 2.0 * shifts.x - p.y); }
        case 18: { v = 2.0 * shifts - p; }
        // The second spherical
        case 19: { v = select(1.0, -1.0, shaped < 0.0 && abs(power % 2.0) == 1.0) * pow(abs(shaped), power) * ray; }
        // Sinusoidal, swirl, hyperbolic, julia, disc, rings and cylinder
        case 1001: { v = shifts.yx + (1.0 - mix) * sin(p); }
        case 1002: { v = complex_multiply(p, sines); }
        case 1003: { v = sines * vec2f(1.0 / raised, raised); }
        case 1004: { v = sqrt(raised) * sines.yx; }
        case 1005: { v = theta / PI * sines; }
        case 1006: { v = builtin_rings(r, power) * sines; }
        case 1007: { v = raised * vec2f(sines.x, p.y); }
        default: {}
    }
    return weight * v;
}
