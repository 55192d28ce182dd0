// A transition: the top picture's brightest parts come first, and those of the one below go last.

override progress: f32 = 0.5; // 0 to 1
override softness: f32 = 0.35; // 0.001 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let rank = 0.5 + 0.6 * (builtin_luma(below.rgb) - builtin_luma(top.rgb));
    return builtin_reveal(top, below, rank, progress, softness);
}
