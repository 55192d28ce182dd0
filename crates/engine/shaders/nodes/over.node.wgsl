// Lays one picture over another.
//
// This is also the composite of a composition's layers.

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return top + (1.0 - top.a) * below;
}
