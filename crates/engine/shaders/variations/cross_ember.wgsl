// V = p / (x² − y²): `cross` with the divisor's sign, as in Fractorium
//@ fractorium cross

fn variation(p: vec2f, weight: f32) -> vec2f {
    let difference = (p.x - p.y) * (p.x + p.y);
    return weight * difference / (difference * difference + EPSILON) * p;
}
