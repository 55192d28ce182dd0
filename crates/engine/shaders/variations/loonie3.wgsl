// V = √(w²/d² − 1) · p where x > 0 and d < |w|, else p. Here d = r²/x, the diameter of the circle through p and 0
// whose centre is on the x axis.

fn variation(p: vec2f, weight: f32) -> vec2f {
    let diameter = dot(p, p) / p.x;
    let room = weight * weight - diameter * diameter;
    return weight * select(1.0, sqrt(room) / diameter, p.x > 0.0 && room > 0.0) * p;
}
