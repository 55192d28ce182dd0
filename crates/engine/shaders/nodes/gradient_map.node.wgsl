// Gives the darks, the middle tones and the lights a colour each.

override dark_red: f32 = 0.04; // 0 to 1
override dark_green: f32 = 0.02; // 0 to 1
override dark_blue: f32 = 0.15; // 0 to 1
override middle_red: f32 = 0.8; // 0 to 1
override middle_green: f32 = 0.2; // 0 to 1
override middle_blue: f32 = 0.3; // 0 to 1
override light_red: f32 = 1.0; // 0 to 1
override light_green: f32 = 0.95; // 0 to 1
override light_blue: f32 = 0.7; // 0 to 1

fn color(c: vec4f, p: vec2f) -> vec4f {
    let level = 2.0 * builtin_luma(builtin_straight(c));
    let middle = vec3f(middle_red, middle_green, middle_blue);
    let lower = mix(vec3f(dark_red, dark_green, dark_blue), middle, saturate(level));
    let mapped = lower + saturate(level - 1.0) * (vec3f(light_red, light_green, light_blue) - middle);
    return vec4f(c.a * mapped, c.a);
}
