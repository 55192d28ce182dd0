// `boarders` on a tiling by triangles, and then `julian`. The term is w² · V.
// The triangle has the inradius `radius` and the angles a + 0.047 and b + 0.047. Of the point's
// distances to its sides, the two least are scaled by `width`, or with the chance 1 − width² are
// moved into a border. The third follows from them.

override power: f32 = 2.0;
override radius: f32 = 1.0;
override width: f32 = 0.5;
override dist: f32 = 1.0;
override a: f32 = 1.0;
override b: f32 = 1.0;

// The new distances to the sides. `area` is twice the triangle's: the sum of side times distance.
fn bordered(distances: vec3f, sides: vec3f, area: f32) -> vec3f {
    let least = min(distances.x, min(distances.y, distances.z));
    let most = max(distances.x, max(distances.y, distances.z));
    let middle = dot(distances, vec3f(1.0)) - least - most;
    let is_least = distances == vec3f(least);
    let is_most = distances == vec3f(most);
    let ratio = least / middle;
    let other_sides = dot(sides, select(vec3f(1.0), vec3f(), is_least));
    let border = select(vec3f((3.0 - ratio) / other_sides), ratio / sides, is_least);
    let outwards = (1.0 - width) * distances + width * area / 3.0 * border;
    let moved = select(select(width * distances, outwards, random() < 1.0 - width * width), vec3f(), is_most);
    return select(moved, (area - dot(sides, moved)) / sides, is_most);
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let angles = vec3f(PI - a - b - 0.094, a + 0.047, b + 0.047);
    let tangents = radius * tan(0.5 * angles);
    let sides = tangents.yzx + tangents.zxy;
    let area = radius * dot(sides, vec3f(1.0));
    let heights = area / sides.xy;
    let corner = direction(angles.z);

    // Two triangles, one upside down, make a cell.
    let place = radius + vec2f(p.y, p.x * corner.y - p.y * corner.x);
    let cell = floor(place / heights) * heights;
    let third = (area - dot(sides.xy, place - cell)) / sides.z;
    let upright = third > 0.0;
    let within = select(heights - (place - cell), place - cell, upright);
    let moved = bordered(vec3f(within, abs(third)), sides, area).xy;
    let u = cell + select(heights - moved, moved, upright) - radius;

    let n = round(power);
    let root = builtin_root(vec2f((u.y + u.x * corner.x) / corner.y, u.x), n, dist, floor(abs(n) * random()));
    return weight * weight * root.x * direction(root.y);
}
