// Rings that travel outwards.

// An `override` is a parameter: it gets a slider, and it can be learned.
override rings: f32 = 4.0; // 0 to 20

// The long side of the picture runs from -1 to 1 in `p`.
fn source(p: vec2f) -> vec4f {
    let wave = 0.5 + 0.5 * sin(TAU * (rings * length(p) - time()));
    return vec4f(vec3f(wave), 1.0);
}
