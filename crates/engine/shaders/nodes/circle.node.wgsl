// A disc with a soft edge.

override radius: f32 = 0.6; // 0 to 2
override softness: f32 = 0.02; // 0.001 to 1
override x: f32 = 0.0; // -2 to 2
override y: f32 = 0.0; // -2 to 2
override color_red: f32 = 1.0; // 0 to 1
override color_green: f32 = 1.0; // 0 to 1
override color_blue: f32 = 1.0; // 0 to 1

fn source(p: vec2f) -> vec4f {
    let inside = radius - builtin_soft_length(p - vec2f(x, y));
    return smoothstep(-softness, softness, inside) * vec4f(color_red, color_green, color_blue, 1.0);
}
