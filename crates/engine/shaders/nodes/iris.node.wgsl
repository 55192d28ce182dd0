// A transition: a soft circle opens.

override progress: f32 = 0.5; // 0 to 1
override x: f32 = 0.0; // -2 to 2
override y: f32 = 0.0; // -2 to 2
override softness: f32 = 0.2; // 0.001 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let centre = vec2f(x, y);
    let rank = builtin_soft_length(p - centre) / length(frame() + abs(centre));
    return builtin_reveal(top, below, rank, progress, softness);
}
