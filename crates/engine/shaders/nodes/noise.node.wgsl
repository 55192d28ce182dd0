// Smooth noise, with another pattern in each of red, green and blue.

override frequency: f32 = 3.0; // 0.1 to 50
override x: f32 = 0.0; // -10 to 10
override y: f32 = 0.0; // -10 to 10
override colorfulness: f32 = 1.0; // 0 to 1

fn corner(cell: vec2f) -> vec3f {
    let first = builtin_cell_noise(cell, 1.0);
    return vec3f(first, (builtin_stir(floor(1019.0 * first.y) + cell.y) + 0.5) / 1019.0);
}

fn source(p: vec2f) -> vec4f {
    let place = frequency * (p - vec2f(x, y));
    let cell = floor(place);
    let share = smoothstep(vec2f(0.0), vec2f(1.0), place - cell);
    let above = mix(corner(cell), corner(cell + vec2f(1.0, 0.0)), share.x);
    let under = mix(corner(cell + vec2f(0.0, 1.0)), corner(cell + 1.0), share.x);
    let value = mix(above, under, share.y);
    return vec4f(mix(value.rrr, value, colorfulness), 1.0);
}
