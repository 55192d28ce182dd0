// The squared error of the opacity alone, which learns an outline. It needs a transparent background.

fn loss(picture: vec4f, goal: vec4f) -> f32 {
    let error = picture.a - goal.a;
    return error * error;
}
