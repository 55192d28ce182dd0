// Keeps the picture below only where the top one is bright.

override inverted: f32 = 0.0; // 0 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let kept = builtin_luma(top.rgb);
    return mix(kept, 1.0 - kept, inverted) * below;
}
