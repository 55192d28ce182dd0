// V = p / |p|^exponent, and its opposite unless invert is 0

override invert: f32 = 0.0;
override exponent: f32 = 2.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    return select(-weight, weight, round(invert) == 0.0) * p * pow(dot(p, p) + EPSILON * EPSILON, -0.5 * exponent);
}
