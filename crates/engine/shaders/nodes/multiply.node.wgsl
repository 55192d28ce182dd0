// Darkens as two slides do, one on the other.

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return top * below + (1.0 - below.a) * top + (1.0 - top.a) * below;
}
