// Cross-fades from the picture below to the top one.

override amount: f32 = 0.5; // 0 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return mix(below, top, amount);
}
