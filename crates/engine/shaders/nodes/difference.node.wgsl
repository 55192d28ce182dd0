// The distance between two pictures, in each channel.

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let common_part = min(below.a * top, top.a * below);
    return top + below - vec4f(2.0 * common_part.rgb, common_part.a);
}
