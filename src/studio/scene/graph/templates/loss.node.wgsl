// The absolute error, which forgives a few wrong pixels.

// The result is averaged over the picture.
fn loss(picture: vec4f, goal: vec4f) -> f32 {
    let error = picture.rgb - goal.rgb;
    return sqrt(dot(error, error) + 0.0001);
}
