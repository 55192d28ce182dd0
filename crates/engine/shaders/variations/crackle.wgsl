// V = c + scale · L^(power − 1) · (u − c), with u a random point of a soft disc and c the site nearest to it
// L is 0 at c and 1 on the border of c's Voronoi cell. The sites are a square grid with the spacing
// cellsize / 2, each moved by distort times a noise that z varies.
// The noise is our own, so where distort is not 0 the pattern is like other programs' but not the same.

override cellsize: f32 = 1.0;
override power: f32 = 0.2;
override distort: f32 = 0.0;
override scale: f32 = 1.0;
override z: f32 = 0.0;


// Gives each coordinate of a shift the standard deviation of simplex noise, about 0.42.
const LONGEST_SHIFT: f32 = 0.85;

// In units of the spacing.
fn site(cell: vec2f) -> vec2f {
    let noise = builtin_cell_noise(cell, 0.0);
    let angle = TAU * (noise.y + z * (4.0 * noise.x - 2.0));
    return cell + distort * LONGEST_SHIFT * sqrt(noise.x) * direction(angle);
}

// The cell with the nearest site, of the nine around u.
fn nearest_cell(u: vec2f) -> vec2f {
    var nearest = vec2f();
    var least = 1e30;
    for (var i = -1; i <= 1; i++) {
        for (var j = -1; j <= 1; j++) {
            let cell = floor(u) + vec2f(f32(i), f32(j));
            let offset = site(cell) - u;
            if dot(offset, offset) < least {
                least = dot(offset, offset);
                nearest = cell;
            }
        }
    }
    return nearest;
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let spacing = 0.5 * abs(cellsize) + EPSILON;
    let radius = 0.5 * (random() + random()) + 0.25 * (random() - 0.5);
    let u = radius / spacing * random_direction();
    let cell = nearest_cell(u);
    let centre = site(cell);
    var level = -1e30;
    for (var i = -1; i <= 1; i++) {
        for (var j = -1; j <= 1; j++) {
            if i != 0 || j != 0 {
                let across = site(cell + vec2f(f32(i), f32(j))) - centre;
                level = max(level, 2.0 * dot(u - centre, across) / (dot(across, across) + EPSILON));
            }
        }
    }
    level = select(level, EPSILON, level == 0.0);
    return weight * spacing * (centre + scale * pow(abs(level), power) / level * (u - centre));
}
