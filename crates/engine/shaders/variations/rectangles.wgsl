// V = (2⌊p/s⌋ + 1) · s − p on each axis, with s the parameters (x, y); V = p where s is 0
//@ jwildfire rectangles x:=0.3 y:=0.2

override x: f32 = 1.0;
override y: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let size = vec2f(x, y);
    return weight * select((2.0 * floor(p / size) + 1.0) * size - p, p, size == vec2f());
}
