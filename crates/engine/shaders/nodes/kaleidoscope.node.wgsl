// Mirrors one wedge of a picture all round the centre.

override sides: f32 = 6.0; // 1 to 32, rounded
override angle: f32 = 0.0; // -360 to 360 degrees: which wedge is shown
override x: f32 = 0.0; // -1 to 1: where the wedge has its tip
override y: f32 = 0.0; // -1 to 1

fn distort(p: vec2f) -> vec2f {
    let sector = TAU / floor(sides + 0.5);
    // From straight up, so that the pattern is upright.
    let turns = atan2(p.x, -p.y) * (1.0 / sector);
    let within = sector * abs(turns - floor(turns + 0.5));
    let place = builtin_soft_length(p) * direction(within + (radians(angle) - 0.5 * PI));
    return builtin_fold(place + vec2f(x, y), frame());
}
