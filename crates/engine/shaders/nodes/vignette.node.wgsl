// Darkens the corners of the frame.

override strength: f32 = 0.8; // 0 to 1
override radius: f32 = 1.0; // 0 to 2, where the middle of an edge is at 1
override softness: f32 = 0.5; // 0.01 to 1

fn color(c: vec4f, p: vec2f) -> vec4f {
    let shade = smoothstep(-softness, softness, builtin_soft_length(p * (1.0 / frame())) - radius);
    return vec4f((1.0 - strength * shade) * c.rgb, c.a);
}
