// V = θ/π · ((sin t, cos t) + k · (cos twist − 1, sin twist)), with θ from the y axis
// t = π · rot · (x + y), and k = 1 + the part of twist beyond ±2π
//@ jwildfire disc2 rot:=2 twist:=0.5

override rot: f32 = 0.0;
override twist: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let k = 1.0 + (twist - clamp(twist, -TAU, TAU));
    let offset = k * (direction(twist) - vec2f(1.0, 0.0));
    return weight * angle_from_y(p) / PI * (direction(PI * rot * (p.x + p.y)).yx + offset);
}
