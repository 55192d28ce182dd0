// V = p + (rnd · random − x, −y) on the even squares of a chessboard, and p + (x, y + rnd · random)
// on the odd ones. The squares have the side `size`, and one is centred on the origin.
// If swapped > ½, even and odd change places, as in Fractorium.
//@ fractorium checks swapped:=1

override x: f32 = 3.0;
override y: f32 = 3.0;
override size: f32 = 1.0;
override rnd: f32 = 0.5;
override swapped: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let cell = round(p / (size + EPSILON));
    let blur = rnd * random();
    let even = ((cell.x + cell.y) % 2.0 == 0.0) != (swapped > 0.5);
    return weight * (p + select(vec2f(x, y + blur), vec2f(blur - x, -y), even));
}
