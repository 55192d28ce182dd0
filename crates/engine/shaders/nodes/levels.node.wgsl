// Sets the black point, the white point and the gamma.

override black: f32 = 0.0; // -1 to 1
override white: f32 = 1.0; // 0 to 2
override gamma: f32 = 1.0; // 0.2 to 5

// Keeps the slope of the curve finite at black.
const TOE: f32 = 0.001;

fn color(c: vec4f, p: vec2f) -> vec4f {
    let stretched = max((builtin_straight(c) - black) * (1.0 / max(white - black, 0.001)), vec3f(0.0));
    let lowest = pow(TOE, 1.0 / gamma);
    let curved = (pow(stretched + TOE, vec3f(1.0 / gamma)) - lowest) * (1.0 / (pow(1.0 + TOE, 1.0 / gamma) - lowest));
    return vec4f(c.a * curved, c.a);
}
