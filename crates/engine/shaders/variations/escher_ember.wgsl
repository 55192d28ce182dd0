// V = (y + ix)^c, with c as in `escher`: Fractorium takes the angle from the y axis.
//@ fractorium escher

override beta: f32 = 3.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * builtin_escher(p.yx, beta);
}
