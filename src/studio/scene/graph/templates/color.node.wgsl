// Swaps red and blue.

// An `override` is a parameter: it gets a slider, and it can be learned.
override amount: f32 = 1.0; // 0 to 1

// Colours are premultiplied by their alpha.
fn color(c: vec4f, p: vec2f) -> vec4f {
    return mix(c, c.bgra, amount);
}
