// V = p inside the rectangle. Outside it, V = 0 if zero > ½. Otherwise each coordinate that is past
// an edge goes to that edge, and then inwards by random · scatter_area · half the rectangle's side.
// scatter_area is held to [−1, 1].

override left: f32 = -1.0;
override top: f32 = -1.0;
override right: f32 = 1.0;
override bottom: f32 = 1.0;
override scatter_area: f32 = 0.0;
override zero: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let scatter = clamp(scatter_area, -1.0, 1.0);
    return weight * builtin_crop(p, vec2f(left, top), vec2f(right, bottom), scatter, zero).xy;
}
