// Takes the lighter of two pictures, in each channel.

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return top + below - min(below.a * top, top.a * below);
}
