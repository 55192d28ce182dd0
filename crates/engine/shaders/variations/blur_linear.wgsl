// V = p + length · random · (cos angle, sin angle)
//@ jwildfire blur_linear length:=1 angle:=0.5

override length: f32 = 0.0;
override angle: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + length * random() * direction(angle));
}
