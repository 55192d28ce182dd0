// V = p / |x² − y²|
//@ any cross
//@ any cross2

fn variation(p: vec2f, weight: f32) -> vec2f {
    let difference = (p.x - p.y) * (p.x + p.y);
    return weight / sqrt(difference * difference + EPSILON) * p;
}
