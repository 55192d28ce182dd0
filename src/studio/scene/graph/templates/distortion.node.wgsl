// Ripples a picture.

// An `override` is a parameter: it gets a slider, and it can be learned.
override depth: f32 = 0.05; // 0 to 0.5
override waves: f32 = 8.0; // 0 to 40

// Says where to read the picture. Its long side runs from -1 to 1.
fn distort(p: vec2f) -> vec2f {
    return p + depth * sin(waves * p.yx + time());
}
