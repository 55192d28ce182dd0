// V = p, cropped to the inside of the outline of `smartshape` with this radius, or to its outside if
// just one of power and radius is negative. edge blurs the outline. By cropmode, a cropped point
// −1: is turned by rotation sides
//  0: goes to the origin, or with scatter_centre > ½, as in JWildfire, offset + scatter · random from it
//  1: is turned likewise, and goes offset + scatter · random past the outline
//  2: is hidden, and goes to a random place that is kept. Other programs plot the last kept point again.
// Where |power| < 2 the shape is the sector of the angles 0 to π · |power|, and but for cropmode 2 a cropped
// point is turned to π · (offset + scatter · random) past either side.
//@ fractorium smartcrop static==2
//@ jwildfire smartcrop static==2 scatter_centre:=1
//@ apophysis scrop static==2 scatter_centre:=1

override power: f32 = 4.0;
override radius: f32 = 1.0;
override roundstr: f32 = 0.0;
override roundwidth: f32 = 1.0;
override distortion: f32 = 1.0;
override edge: f32 = 0.0;
override scatter: f32 = 0.0;
override offset: f32 = 0.0;
override rotation: f32 = 0.0;
override cropmode: f32 = 1.0;
override scatter_centre: f32 = 0.0;


// The places are (distance, angle).
struct Crop {
    is_outside: bool,
    moved: vec2f,
    kept: vec2f,
}

// `fringe` is the blur of the outline, `past` how far beyond it a point goes, and `draw` a uniform draw.
fn by_polygon(r: f32, angle: f32, keeps_inside: bool, fringe: f32, past: f32, draw: f32) -> Crop {
    let sides = max(abs(power), 2.0);
    let share = sides * (angle + PI) / TAU;
    let outline = builtin_smart_outline(abs(share - round(share)), sides, roundstr, roundwidth, distortion);
    let border = outline * (abs(radius) + fringe);
    let to_centre = select(0.0, outline * past, scatter_centre > 0.5);
    let moved = select(select(border + outline * past, to_centre, cropmode < 0.5), r, cropmode < -0.5);
    let root = sqrt(1.0 - draw);
    let kept = border * select(1.0 / root, root, keeps_inside);
    return Crop(r > border, vec2f(moved, angle + TAU * rotation / sides), vec2f(kept, angle));
}

fn by_sector(r: f32, angle: f32, keeps_inside: bool, fringe: f32, past: f32, draw: f32) -> Crop {
    let width = PI * abs(power);
    let beyond = PI * (past + fringe);
    let moved = select(-beyond, width + beyond, draw < 0.5);
    let kept = draw * select(width - TAU, width, keeps_inside);
    return Crop(TAU * fract(angle / TAU + fringe) > width, vec2f(r, moved), vec2f(r, kept));
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    let r = length(p.position.xy);
    let angle = angle_from_x(p.position.xy);
    let keeps_inside = (power > 0.0) == (radius > 0.0);
    let fringe = edge * (random() - 0.5);
    let past = offset + scatter * random();
    let draw = random();
    var crop = by_polygon(r, angle, keeps_inside, fringe, past, draw);
    if abs(power) < 2.0 {
        crop = by_sector(r, angle, keeps_inside, fringe, past, draw);
    }
    if crop.is_outside != keeps_inside {
        return FlamePoint(weight * p.position, p.color, p.hidden);
    }
    let hides = cropmode > 1.5;
    let place = select(crop.moved, crop.kept, hides);
    let collapses = abs(cropmode) < 0.5 && abs(power) >= 2.0 && scatter_centre <= 0.5;
    let position = vec3f(place.x * direction(place.y), select(p.position.z, 0.0, collapses));
    return FlamePoint(weight * position, p.color, select(p.hidden, 1.0, hides));
}
