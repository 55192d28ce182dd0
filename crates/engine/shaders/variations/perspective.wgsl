// V = dist / (dist − y sin α) · (x, y cos α), with α = angle · π/2
//@ jwildfire perspective angle:=0.62 dist:=2.2

override angle: f32 = 0.0;
override dist: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let tilt = direction(0.5 * PI * angle);
    return weight * dist / (dist - p.y * tilt.y) * vec2f(p.x, p.y * tilt.x);
}
