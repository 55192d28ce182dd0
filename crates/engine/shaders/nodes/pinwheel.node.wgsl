// A transition: curved blades widen, and turn as they do.

override progress: f32 = 0.5; // 0 to 1
override blades: f32 = 5.0; // 1 to 24
override twist: f32 = 120.0; // -720 to 720 degrees, between the centre and a distance of 1
override softness: f32 = 0.3; // 0.001 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let turn = radians(twist) * (builtin_soft_length(p) - 0.5 * progress);
    let around = round(blades) * (atan2(p.x, -p.y) + turn) / TAU;
    return builtin_reveal(top, below, abs(2.0 * fract(around) - 1.0), progress, softness);
}
