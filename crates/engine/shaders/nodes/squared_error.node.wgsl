// The mean squared error of the picture over black and over white.
//
// For opaque pictures that is the plain mean squared error. It is the loss of a graph that has no other.

fn loss(picture: vec4f, goal: vec4f) -> f32 {
    let error = picture - goal;
    let on_black = error.rgb;
    let on_white = error.rgb - error.a;
    return (dot(on_black, on_black) + dot(on_white, on_white)) / 6.0;
}
