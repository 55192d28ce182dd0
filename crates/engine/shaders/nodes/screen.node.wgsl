// Lightens as two projectors do, and never passes white.

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return top + below - top * below;
}
