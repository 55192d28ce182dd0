// V = (x, y, f) if overwrite > ½, else (x, y, f · depth), with f = factor · (c − low) / |x1 − x0|
// c is the palette position, and low the lesser of x0 and x1, which are held to [0, 1].
// If clamped > ½, f is held to [0, 1].
//@ jwildfire pre_dcztransl as pre clamp=clamped
//@ jwildfire post_dcztransl as post clamp=clamped
//@ any dc_ztransl clamp=clamped
//@ any dcztransl clamp=clamped

override x0: f32 = 0.0;
override x1: f32 = 1.0;
override factor: f32 = 1.0;
override overwrite: f32 = 1.0;
override clamped: f32 = 0.0;

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let ends = saturate(vec2f(x0, x1));
    let f = factor * (p.color - min(ends.x, ends.y)) / select(abs(ends.y - ends.x), 1.0, ends.x == ends.y);
    let depth = select(f, saturate(f), clamped > 0.5) * select(p.position.z, 1.0, overwrite > 0.5);
    return FlamePoint(weight * vec3f(p.position.xy, depth), p.color, p.hidden);
}
