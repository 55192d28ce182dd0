// The negative.

fn color(c: vec4f, p: vec2f) -> vec4f {
    return vec4f(c.a - c.rgb, c.a);
}
