// Leaves a picture as it is, but lets the losses after it change only a disc.

override x: f32 = 0.0; // -1 to 1
override y: f32 = 0.0; // -1 to 1
override radius: f32 = 0.5; // 0 to 2

fn color(c: vec4f, p: vec2f) -> vec4f {
    let inside = smoothstep(-0.15, 0.15, radius - distance(p, vec2f(x, y)));
    // `hold` stops the gradient. A little of it gets through outside the disc too.
    let held = vec4f(hold(c.r), hold(c.g), hold(c.b), hold(c.a));
    return mix(held, c, mix(0.05, 1.0, inside));
}
