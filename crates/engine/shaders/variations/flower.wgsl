// V = (random − holes) · cos(petals · φ) · p / r
//@ jwildfire flower holes:=0.4 petals:=7

override petals: f32 = 0.0;
override holes: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (random() - holes) * cos(petals * angle_from_x(p)) / length(p) * p;
}
