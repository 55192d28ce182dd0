// Fades a picture out.

override amount: f32 = 0.5; // 0 to 1

fn color(c: vec4f, p: vec2f) -> vec4f {
    return amount * c;
}
