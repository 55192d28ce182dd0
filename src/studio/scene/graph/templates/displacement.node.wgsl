// Magnifies a picture where another is green.

// An `override` is a parameter: it gets a slider, and it can be learned.
override amount: f32 = 0.3; // -1 to 1

// Says where to read the picture. `by` is the other's colour at `p`.
fn displace(p: vec2f, by: vec4f) -> vec2f {
    return p * (1.0 - amount * by.g);
}
