// V = scale · p inside the unit circle. Outside it, V = 0 if borderwidth is 0, else the point of that
// direction at the distance 1 + |borderwidth| · random / 5.

override scale: f32 = 1.0;
override borderwidth: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let q = scale * p;
    let border = select(0.0, 1.0 + 0.2 * abs(borderwidth) * random(), borderwidth != 0.0);
    return weight * select(border / length(q) * q, q, dot(q, q) <= 1.0);
}
