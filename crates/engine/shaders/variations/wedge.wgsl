// V = (r + hole) · (cos t′, sin t′), with t = φ + swirl · r
// t′ = t + angle · (⌊n + ½⌋ − n), with n = count · t / 2π
//@ fractorium wedge angle:=1.5708 count:=2
//@ jwildfire wedge angle:=1.570796 swirl:=0.1

override angle: f32 = 0.0;
override hole: f32 = 0.0;
override count: f32 = 1.0;
override swirl: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let r = length(p);
    return weight * (r + hole) * builtin_wedge(angle_from_x(p) + swirl * r, angle, count);
}
