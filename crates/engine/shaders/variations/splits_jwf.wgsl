// V as in `splits`, plus JWildfire's shears:
// (0, rshear) where x ≥ 0, else (0, −lshear), and (ushear, 0) where y ≥ 0, else (−dshear, 0)
//@ jwildfire splits

override x: f32 = 0.4;
override y: f32 = 0.6;
override lshear: f32 = 0.0;
override rshear: f32 = 0.0;
override ushear: f32 = 0.0;
override dshear: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let across = select(vec2f(x, rshear), -vec2f(x, lshear), p.x < 0.0);
    let along = select(vec2f(ushear, y), -vec2f(dshear, y), p.y < 0.0);
    return weight * (p + across + along);
}
