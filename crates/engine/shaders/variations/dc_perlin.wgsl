// V is a random point of a square, a disc or a blur (shape 0, 1 or 2) of width 1, where a noise n is
// within select_range of select_centre. The palette position is the fraction of centre + range · n.
// n sums up to five octaves, each freqs times finer and amps times weaker, at scale · (V, z). map 1, 2 and 3
// first divide V by |V|² + 0, ½ and ¼; map 4 and 5 add to z the height of a ball, once and twice.
// edge frays the shape's border.
// The noise is our own, so the pattern is like other programs' but not the same. Where four tries find
// no point, the sample is hidden.
//@ any dc_perlin select_bailout= color_only==0

override shape: f32 = 0.0;
override map: f32 = 0.0;
override select_centre: f32 = 0.0;
override select_range: f32 = 1.0;
override centre: f32 = 0.25;
override range: f32 = 0.25;
override edge: f32 = 0.0;
override scale: f32 = 1.0;
override octaves: f32 = 2.0;
override amps: f32 = 2.0;
override freqs: f32 = 2.0;
override z: f32 = 0.0;


// Three waves that bend one another, with about the grain and the spread of simplex noise.
fn noise(v: vec3f) -> f32 {
    let phases = v.x * vec3f(4.1, -2.9, 0.9) + v.y * vec3f(1.3, 3.1, -4.3) + v.z * vec3f(1.7, 2.3, 2.9);
    return dot(sin(phases + 1.2 * sin(0.71 * phases.yzx + vec3f(1.0, 3.0, 5.0))), vec3f(0.33));
}

fn octave_sum(v: vec2f) -> f32 {
    let square = dot(v, v);
    let kind = round(map);
    let divisor = square + select(select(0.25, 0.5, kind == 2.0), EPSILON, kind == 1.0);
    let height = max(kind - 3.0, 0.0) * sqrt(abs(0.25 - square) + EPSILON);
    var place = scale * vec3f(select(v, v / divisor, kind >= 1.0 && kind <= 3.0), z + height);
    var strength = 1.0;
    var sum = noise(place);
    for (var octave = 2; octave <= 5; octave++) {
        place *= freqs;
        strength /= amps;
        sum += select(0.0, strength * noise(place), f32(octave) <= round(octaves));
    }
    return sum;
}

// One try: the point, its noise, and 1 if it is refused.
fn attempt() -> vec4f {
    let u = vec2f(random(), random());
    let in_square = (1.0 + edge) * (u - 0.5);
    let r = (1.0 + edge) * select(u.x, sqrt(u.x), shape < 1.5);
    let v = select(0.5 * r * direction(TAU * u.y), in_square, shape < 0.5);
    let past = select(r, max(abs(in_square.x), abs(in_square.y)), shape < 0.5) - 1.0 + edge;
    let fray = select(0.0, 0.5 * past / edge, past > 0.0 && edge != 0.0);
    let n = octave_sum(v);
    let level = n * (1.0 + 20.0 * fray * fray) + 2.0 * sign(n) * fray;
    let refused = level < min(select_centre - select_range, 0.75) || level > max(select_centre + select_range, -0.75);
    return vec4f(v, n, f32(refused));
}

fn variation(p: FlamePoint, weight: f32) -> FlamePoint {
    var found = attempt();
    for (var tries = 1; tries < 4; tries++) {
        found = select(found, attempt(), found.w > 0.0);
    }
    let position = weight * vec3f(found.xy, kept_depth() * p.position.z);
    return FlamePoint(position, fract(centre + range * found.z), max(p.hidden, found.w));
}
