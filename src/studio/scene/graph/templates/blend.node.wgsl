// Wipes from one picture to another.

// An `override` is a parameter: it gets a slider, and it can be learned.
override edge: f32 = 0.0; // -1 to 1

// Colours are premultiplied by their alpha.
fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return mix(below, top, smoothstep(-0.1, 0.1, p.x - edge));
}
