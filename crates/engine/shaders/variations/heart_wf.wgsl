// V = r/1000 · (±scale_x · (1200 + 40t − t²) · sin t°, −(400 + 40t − t²) · cos t°), with the sign of θ
// t = 60 · s · |θ|/π − shift_t, at most 60, where s is scale_r_left for θ < 0, else scale_r_right
//@ jwildfire heart_wf scale_t=

override scale_x: f32 = 1.0;
override shift_t: f32 = 0.0;
override scale_r_left: f32 = 1.0;
override scale_r_right: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let theta = angle_from_y(p);
    let t = min(60.0 / PI * theta * select(scale_r_right, -scale_r_left, theta < 0.0) - shift_t, 60.0);
    let sizes = (t * (40.0 - t) + vec2f(1200.0, 400.0)) * vec2f(select(scale_x, -scale_x, theta < 0.0), -1.0);
    return weight * 0.001 * length(p) * sizes * direction(radians(t)).yx;
}
