// A transition: the top picture spreads in clouds.

override progress: f32 = 0.5; // 0 to 1
override frequency: f32 = 3.0; // 0.1 to 50
override softness: f32 = 0.15; // 0.001 to 1

fn cloud(place: vec2f) -> f32 {
    let cell = floor(place);
    let share = smoothstep(vec2f(0.0), vec2f(1.0), place - cell);
    let above = mix(builtin_cell_noise(cell, 1.0).x, builtin_cell_noise(cell + vec2f(1.0, 0.0), 1.0).x, share.x);
    let under = mix(builtin_cell_noise(cell + vec2f(0.0, 1.0), 1.0).x, builtin_cell_noise(cell + 1.0, 1.0).x, share.x);
    return mix(above, under, share.y);
}

fn blend(top: vec4f, below: vec4f, p: vec2f) -> vec4f {
    // The sum is seldom near 0 or 1, so it is stretched.
    let rank = cloud(frequency * p) + 0.4 * cloud(2.7 * frequency * p + 17.0) - 0.2;
    return builtin_reveal(top, below, rank, progress, softness);
}
