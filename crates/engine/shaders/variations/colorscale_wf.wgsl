// The term is (w · scale_x · x, w · scale_y · y, w · scale_z · c + offset_z), with c the palette position
// If sides > 0, its z is multiplied by random.
//@ jwildfire colorscale_wf reset_z==0

override scale_x: f32 = 0.0;
override scale_y: f32 = 0.0;
override scale_z: f32 = 0.5;
override offset_z: f32 = 0.0;
override sides: f32 = 0.0;

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let depth = (weight * scale_z * p.color + offset_z) * select(1.0, random(), sides > 0.0);
    return FlamePoint(vec3f(weight * vec2f(scale_x, scale_y) * p.position.xy, depth), p.color, p.hidden);
}
