// V = (1/r + hole) · (cos t′, sin t′), with t = φ + swirl / r, and t′ from t as in `wedge`
//@ fractorium wedge_sph angle:=1.5708 count:=2
//@ jwildfire wedge_sph angle:=0.2 hole:=0.2 count:=2 swirl:=0.3

override angle: f32 = 0.0;
override hole: f32 = 0.0;
override count: f32 = 1.0;
override swirl: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let inverse = 1.0 / (length(p) + EPSILON);
    return weight * (inverse + hole) * builtin_wedge(angle_from_x(p) + swirl * inverse, angle, count);
}
