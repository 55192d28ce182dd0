// V = (a cos x sin y, a sin x sin y, −a · (cos y + ln tan(|y|/2)) − bx): Dini's surface

override a: f32 = 0.8;
override b: f32 = 0.2;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let depth = a * (cos(p.y) + log(tan(0.5 * abs(p.y) + EPSILON))) + b * p.x;
    return weight * vec3f(a * sin(p.y) * direction(p.x), -depth);
}
