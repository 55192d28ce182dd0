// The point moves by w/2 along the axis (0 for x, 1 for y, 2 for z), and half of the time it is then
// mirrored in the centre. The first copy turns about the centre by −rotation, in degrees, and the
// mirrored one by +rotation: in the plane xy, or in xz for the axis z.
// The palette position moves by the axis's first or second colorshift, and wraps.
// As in JWildfire, a turn in xz ends at centre_y, and y2colorshift needs a rotation.

override axis: f32 = 0.0;
override centre_x: f32 = 0.25;
override centre_y: f32 = 0.5;
override centre_z: f32 = 0.5;
override rotation: f32 = 30.0;
override x1colorshift: f32 = 0.0;
override y1colorshift: f32 = 0.0;
override z1colorshift: f32 = 0.0;
override x2colorshift: f32 = 0.0;
override y2colorshift: f32 = 0.0;
override z2colorshift: f32 = 0.0;

fn post_variation(p: FlamePoint, weight: f32) -> FlamePoint {
    if weight == 0.0 {
        return p;
    }
    let along_x = axis < 0.5;
    let along_z = axis >= 1.5;
    let turns = rotation != 0.0;
    let first = random() < 0.5;
    let side = select(-1.0, 1.0, first);

    let centre = vec2f(centre_x, select(centre_y, centre_z, along_z));
    let u = select(p.position.xy, p.position.xz, along_z) - centre;
    let copy = select(u, side * (u + 0.5 * weight), vec2(along_x, !along_x));
    let end = select(centre, vec2f(centre_x, centre_y), turns);
    let v = end + complex_multiply(copy, direction(-side * radians(rotation)));
    let moved = select(vec3f(v, p.position.z), vec3f(v.x, p.position.y, v.y), along_z);

    let seconds = vec3f(x2colorshift, select(0.0, y2colorshift, turns), z2colorshift);
    let shifts = select(seconds, vec3f(x1colorshift, y1colorshift, z1colorshift), first);
    let shift = select(select(shifts.y, shifts.z, along_z), shifts.x, along_x);
    return FlamePoint(moved, builtin_wrap_color(p.color + shift), p.hidden);
}
