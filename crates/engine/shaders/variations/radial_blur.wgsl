// w·V = z · (e^(ig sin α) − 1 + g cos α), with g = w · gaussian and α = angle · π/2
//@ jwildfire radial_blur angle:=0.5

override angle: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let smear = weight * random_gaussian() * direction(0.5 * PI * angle);
    return complex_multiply(p, direction(smear.y) + vec2f(smear.x - 1.0, 0.0));
}
