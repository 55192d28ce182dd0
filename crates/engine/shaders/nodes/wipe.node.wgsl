// A transition: a soft, straight edge crosses the frame.

override progress: f32 = 0.5; // 0 to 1
override angle: f32 = 0.0; // -360 to 360 degrees: the direction in which the edge moves
override softness: f32 = 0.25; // 0.001 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    let direction = vec2f(cos(radians(angle)), sin(radians(angle)));
    let rank = 0.5 + 0.5 * dot(p, direction) / dot(frame(), abs(direction));
    return builtin_reveal(top, below, rank, progress, softness);
}
