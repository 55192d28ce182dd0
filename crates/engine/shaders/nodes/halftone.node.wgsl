// A transition: a screen of dots swells, from the centre outwards.

override progress: f32 = 0.5; // 0 to 1
override frequency: f32 = 8.0; // 1 to 50: dots in a length of 1
override softness: f32 = 0.06; // 0.001 to 1

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    // The screen is turned by 45°, as a printer's is.
    let waves = cos(TAU * frequency * sqrt(0.5) * vec2f(p.x + p.y, p.x - p.y));
    let between_dots = 0.5 - 0.25 * (waves.x + waves.y);
    let rank = mix(between_dots, builtin_soft_length(p) / length(frame()), 0.5);
    return builtin_reveal(top, below, rank, progress, softness);
}
