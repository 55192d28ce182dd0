// V = p inside a polygon with |power| sides at the distance radius, or outside it if power is negative.
// A cropped point goes to the origin if zero > ½, else to ½ · scatterdist · random past the outline.
// With fractorium > ½ zero has the opposite sense and the scatter is doubled, as in that program.
//@ fractorium cropn fractorium:=1

override power: f32 = 5.0;
override radius: f32 = 1.0;
override scatterdist: f32 = 0.0;
override zero: f32 = 0.0;
override fractorium: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let sides = max(abs(power), 2.0);
    let turns = sides * (angle_from_x(p) + PI) / TAU;
    let outline = radius / (cos(TAU * (turns - round(turns)) / sides) + EPSILON);
    let r = length(p);
    let scattered = (outline + select(0.5, 1.0, fractorium > 0.5) * scatterdist * random()) / r * p;
    let cropped = select(scattered, vec2f(), (zero > 0.5) != (fractorium > 0.5));
    return weight * select(p, cropped, (r > abs(outline)) == (power > 0.0));
}
