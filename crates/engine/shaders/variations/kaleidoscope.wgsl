// The term is (rotate · c · p.x − s · p.y + line_up + x, rotate · c · p.y + s · p.x + h), whatever the weight.
// h = pull + line_up + y where p.y > 0, else −pull − line_up. c and s are the cosine and sine of `angle`,
// which is 45 radians in JWildfire and 45 degrees in Fractorium.
//@ fractorium Kaleidoscope angle:=0.7853982

override pull: f32 = 0.0;
override rotate: f32 = 1.0;
override line_up: f32 = 1.0;
override x: f32 = 0.0;
override y: f32 = 0.0;
override angle: f32 = 1.0177028;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let turned = complex_multiply(p, vec2f(rotate, 1.0) * direction(angle));
    return turned + vec2f(line_up + x, select(-pull - line_up, pull + line_up + y, p.y > 0.0));
}
