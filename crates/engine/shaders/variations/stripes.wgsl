// V = p + (−space · u, warp · u²), with u = x − ⌊x + ½⌋
//@ fractorium stripes space:=0.5
//@ jwildfire stripes space:=0.2 warp:=0.6

override space: f32 = 0.0;
override warp: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let u = p.x - floor(p.x + 0.5);
    return weight * (p + u * vec2f(-space, warp * u));
}
