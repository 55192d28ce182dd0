// Pushes a picture about: across by another's red, and down by its green.

override amount: f32 = 0.1; // -1 to 1

// A middle grey moves nothing, and nor does what is transparent.
fn displace(p: vec2f, by: vec4f) -> vec2f {
    return builtin_fold(p + amount * clamp(2.0 * by.rg - by.a, vec2f(-1.0), vec2f(1.0)), frame());
}
