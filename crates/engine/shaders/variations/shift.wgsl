// V = p + (u.x, −u.y), with u = (shift_x, shift_y) turned by `angle`, in degrees
//@ fractorium shift x=shift_x y=shift_y

override shift_x: f32 = 0.1;
override shift_y: f32 = 0.06;
override angle: f32 = 12.25;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + complex_multiply(vec2f(shift_x, -shift_y), direction(-radians(angle))));
}
