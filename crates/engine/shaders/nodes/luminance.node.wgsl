// The squared error of the brightness alone, which leaves the colours free.

fn loss(picture: vec4f, goal: vec4f) -> f32 {
    let error = builtin_luma(picture.rgb - goal.rgb);
    return error * error;
}
