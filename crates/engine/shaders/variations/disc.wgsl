// V = θ/π · (sin πr, cos πr), with θ from the y axis

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (angle_from_y(p) / PI * direction(PI * sqrt(dot(p, p))).yx);
}
