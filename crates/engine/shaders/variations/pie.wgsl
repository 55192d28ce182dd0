// V = random · (cos t, sin t), with t = rotation + 2π(k + thickness · random) / slices
// k = trunc(slices · random + ½)
//@ fractorium pie rotation:=0.5

override slices: f32 = 6.0;
override rotation: f32 = 0.0;
override thickness: f32 = 0.5;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let k = trunc(slices * random() + 0.5);
    let heading = direction(rotation + TAU / slices * (k + thickness * random()));
    return weight * random() * heading;
}
