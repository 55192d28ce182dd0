// JWildfire's post symmetry of a whole flame: p′ is one of the places at which that plots p. The weight is unused.
//
// kind 0: p turned about the centre by k/order of a circle, with k from 0 to order. So p itself comes twice.
// kind 1: p moved by distance/2 along x and turned by −rotation degrees, or the mirror image of that in x.
// kind 2: the same along y, mirrored in y.

override kind: f32 = 0.0;
override order: f32 = 3.0;
override centre_x: f32 = 0.0;
override centre_y: f32 = 0.0;
override distance: f32 = 1.25;
override rotation: f32 = 6.0;

fn post_variation(p: vec2f, weight: f32) -> vec2f {
    let centre = vec2f(centre_x, centre_y);
    let choice = random();
    let turns = max(floor(order), 1.0);
    let turned = complex_multiply(p - centre, direction(radians(360.0) * floor(choice * (turns + 1.0)) / turns));

    let axis = select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), kind < 1.5);
    let moved = complex_multiply(p - centre + 0.5 * distance * axis, direction(-radians(rotation)));
    let mirrored = moved * select(vec2f(1.0), 1.0 - 2.0 * axis, choice < 0.5);
    return centre + select(mirrored, turned, kind < 0.5);
}
