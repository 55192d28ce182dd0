// V = scale · (u + (offsetx, offsety), scalez · n/1000 + offsetz), with u a random point of the rectangle
// n is 2 more than the steps that z ↦ z² + xseed + i · yseed takes from u to leave |z| < 2, at most 101.
// u is drawn up to three times, until clip_iter_min < n < 100 + clip_iter_max; a limit of 0 is none.
// If all three fail, the sample is not plotted. Unless direct_color is 0, the palette position moves by n/100.
//@ jwildfire fract_julia_wf max_iter==100 max_clip_iter==3 power==2 buddhabrot_mode==0 buddhabrot_min_iter= z_fill==0 z_logscale==0 color_only==0

override xmin: f32 = -1.0;
override xmax: f32 = 1.0;
override ymin: f32 = -1.2;
override ymax: f32 = 1.2;
override xseed: f32 = 0.35;
override yseed: f32 = 0.09;
override direct_color: f32 = 1.0;
override scalez: f32 = 1.0;
override clip_iter_min: f32 = 4.0;
override clip_iter_max: f32 = -5.0;
override scale: f32 = 3.8;
override offsetx: f32 = 0.0;
override offsety: f32 = 0.0;
override offsetz: f32 = 0.0;

// A random u, and its n.
fn attempt() -> vec3f {
    let u = mix(vec2f(xmin, ymin), vec2f(xmax, ymax), vec2f(random(), random()));
    var z = u;
    var inside = 1.0;
    var n = 2.0;
    for (var i = 0; i < 99; i++) {
        let squares = z * z;
        inside *= f32(squares.x + squares.y < 4.0);
        n += inside;
        z = vec2f(squares.x - squares.y + xseed, 2.0 * z.x * z.y + yseed);
    }
    return vec3f(u, n);
}

fn is_clipped(n: f32) -> bool {
    return n <= round(clip_iter_min) || (round(clip_iter_max) < 0.0 && n >= 100.0 + round(clip_iter_max));
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    var found = attempt();
    for (var i = 0; i < 2; i++) {
        found = select(found, attempt(), is_clipped(found.z));
    }
    if is_clipped(found.z) {
        return FlamePoint(vec3f(), p.color, 1.0);
    }
    let share = 0.01 * found.z;
    let term = weight * scale * (vec3f(found.xy, 0.1 * scalez * share) + vec3f(offsetx, offsety, offsetz));
    let color = saturate(p.color + share - select(0.0, 1.0, p.color + share > 1.0));
    return FlamePoint(term, select(color, p.color, round(direct_color) == 0.0), p.hidden);
}
