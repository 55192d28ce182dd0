// V = (random − ½, random − ½)
//@ jwildfire square
//@ jwildfire blur_square

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (vec2f(random(), random()) - 0.5);
}
