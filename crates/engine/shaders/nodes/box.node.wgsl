// A rectangle with a soft edge.

override width: f32 = 1.2; // 0 to 4
override height: f32 = 0.8; // 0 to 4
override softness: f32 = 0.02; // 0.001 to 1
override x: f32 = 0.0; // -2 to 2
override y: f32 = 0.0; // -2 to 2
override color_red: f32 = 1.0; // 0 to 1
override color_green: f32 = 1.0; // 0 to 1
override color_blue: f32 = 1.0; // 0 to 1

fn source(p: vec2f) -> vec4f {
    let inside = 0.5 * vec2f(width, height) - abs(p - vec2f(x, y));
    let cover = smoothstep(vec2f(-softness), vec2f(softness), inside);
    return cover.x * cover.y * vec4f(color_red, color_green, color_blue, 1.0);
}
