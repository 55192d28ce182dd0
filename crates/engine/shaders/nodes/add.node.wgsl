// Adds the light of two pictures.

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    return vec4f(top.rgb + below.rgb, min(top.a + below.a, 1.0));
}
