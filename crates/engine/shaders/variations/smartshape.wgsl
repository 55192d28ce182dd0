// V = k^distortion · p, which makes a circle a polygon with `power` sides, at least 2
// k = |(1 − b) / cos(2πs / power) + b|, with s the share of a side from its middle, at most ½
// b = roundstr · (2s)^roundwidth · 2 / (power · sin(π / power)) rounds the corners.
// With compensation > 0 and distortion ≥ 1, the point is first turned so that a side is evenly filled.
//@ apophysis sshape

override power: f32 = 4.0;
override roundstr: f32 = 0.0;
override roundwidth: f32 = 1.0;
override distortion: f32 = 1.0;
override compensation: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let sides = max(power, 2.0);
    let sector = TAU / sides;
    let turns = (angle_from_x(p) + PI) / sector;
    let share = turns - round(turns);
    let even = atan(2.0 * share * abs(tan(0.5 * sector))) / sector;
    let s = select(share, even, compensation > 0.0 && distortion >= 1.0);
    let outline = builtin_smart_outline(abs(s), sides, roundstr, roundwidth, distortion);
    return -weight * outline * length(p) * direction((round(turns) + s) * sector);
}
