// Paints a layer as light that saturates.

// An `override` is a parameter: it gets a slider, and it can be learned.
override exposure: f32 = 1.0; // 0 to 10

// `sums` has the sum of the samples' colours, and their density as its alpha.
fn tone(sums: vec4f) -> vec4f {
    return 1.0 - exp(-exposure * sums);
}
