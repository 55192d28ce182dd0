// V is a random point of a grid of slices × slices cells on the unit square, turned by −rotation
// Each cell is cut at (xthickness, ythickness). Five parts of it are equally likely: the corner
// before both cuts, each cut, and the strip after each cut.

override slices: f32 = 6.0;
override xthickness: f32 = 0.5;
override ythickness: f32 = 0.5;
override rotation: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let n = round(slices);
    let cell = floor(n * vec2f(random(), random()));
    let cut = vec2f(xthickness, ythickness);
    let u = vec2f(random(), random());
    let after = mix(cut, vec2f(1.0), u);
    var inside = u * cut;
    switch i32(floor(5.0 * random())) {
        case 1: { inside = vec2f(u.x, cut.y); }
        case 2: { inside = vec2f(cut.x, u.y); }
        case 3: { inside = vec2f(u.x, after.y); }
        case 4: { inside = vec2f(after.x, u.y); }
        default: {}
    }
    return weight * complex_multiply((cell + inside) / n, direction(-rotation));
}
