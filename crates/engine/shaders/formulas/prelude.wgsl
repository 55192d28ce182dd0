// What every variation may use. The compiler supplies the three functions with empty bodies.

const PI: f32 = 3.141592653589793;
const TAU: f32 = 6.283185307179586;

// Added to a divisor that can be 0, as in flam3.
const EPSILON: f32 = 1e-10;

// A new uniform random number in [0, 1) at each call. The adjoint takes it as a constant.
fn random() -> f32 { return 0.0; }

// The generator's affine, as columns: the x axis, the y axis and the translation.
fn affine() -> mat3x2f { return mat3x2f(); }

// The value itself, with no derivative.
fn hold(value: f32) -> f32 { return 0.0; }

// The unit vector at an angle from the x axis.
fn direction(angle: f32) -> vec2f {
    return vec2f(cos(angle), sin(angle));
}

// The angle of a point from the x axis.
fn angle_from_x(p: vec2f) -> f32 {
    return atan2(p.y, p.x);
}

// The angle of a point from the y axis, which flam3's older variations use.
fn angle_from_y(p: vec2f) -> f32 {
    return atan2(p.x, p.y);
}

// A unit vector at a uniform random angle. It takes one draw.
fn random_direction() -> vec2f {
    return direction(TAU * random());
}

// The sum of four draws, less 2: a bell on [−2, 2) with variance 1/3.
fn random_gaussian() -> f32 {
    return random() + random() + random() + random() - 2.0;
}

// In the `complex_` functions the point (x, y) is x + iy.

fn complex_multiply(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn complex_divide(a: vec2f, b: vec2f) -> vec2f {
    return complex_multiply(a, complex_reciprocal(b));
}

fn complex_reciprocal(z: vec2f) -> vec2f {
    return vec2f(z.x, -z.y) / dot(z, z);
}

fn complex_exp(z: vec2f) -> vec2f {
    return exp(z.x) * direction(z.y);
}

fn complex_log(z: vec2f) -> vec2f {
    return vec2f(0.5 * log(dot(z, z)), angle_from_x(z));
}

fn complex_sin(z: vec2f) -> vec2f {
    return vec2f(sin(z.x) * cosh(z.y), cos(z.x) * sinh(z.y));
}

fn complex_cos(z: vec2f) -> vec2f {
    return vec2f(cos(z.x) * cosh(z.y), -sin(z.x) * sinh(z.y));
}

// Names that start with `builtin_` hold what several built-in variations share, and may change.
// Nothing here calls `length`, `mix` or `step`, so that a parameter can take such a name.

// π, less a margin for rounding. sin πt is never negative for t up to 1, so a disc keeps a chain on its own side of an
// axis for ever. In single precision π is rounded up, and a GPU's sine is rougher still: chains would cross one by
// one, and the other side may be a trap that drains the picture.
const builtin_short_pi: f32 = 3.14158;

// z with |y| at most 20. Past that, a quotient by sin z or cos z is within 10⁻⁸ of its limit, and
// its divisor would soon overflow.
fn builtin_strip(z: vec2f) -> vec2f {
    return vec2f(z.x, clamp(z.y, -20.0, 20.0));
}

// tan z = (sin x cos x, sinh y cosh y) / |cos z|²
fn builtin_tan(z: vec2f) -> vec2f {
    let s = builtin_strip(z);
    let divisor = vec2f(cos(s.x), sinh(s.y));
    return vec2f(sin(s.x), cosh(s.y)) * divisor / dot(divisor, divisor);
}

// cot z = (sin x cos x, −sinh y cosh y) / |sin z|²
fn builtin_cot(z: vec2f) -> vec2f {
    let s = builtin_strip(z);
    let divisor = vec2f(sin(s.x), sinh(s.y));
    return vec2f(cos(s.x), -cosh(s.y)) * divisor / dot(divisor, divisor);
}

// The principal square root.
fn builtin_sqrt(z: vec2f) -> vec2f {
    return sqrt(sqrt(dot(z, z))) * direction(0.5 * angle_from_x(z));
}

// The principal acosh z = μ + iν, whose parts are the elliptic coordinates of z.
fn builtin_acosh(z: vec2f) -> vec2f {
    let one = vec2f(1.0, 0.0);
    return complex_log(z + complex_multiply(builtin_sqrt(z - one), builtin_sqrt(z + one)));
}

// 1 or −1, equally often.
fn builtin_random_sign() -> f32 {
    return select(-1.0, 1.0, random() < 0.5);
}

// A draw with the chance `filled`, else 1. As a factor, it fills a curve around the origin.
fn builtin_fill(filled: f32) -> f32 {
    return select(1.0, random(), random() < filled);
}

// A palette position less its whole part. The palette's end, 1, stays where it is.
fn builtin_wrap_color(color: f32) -> f32 {
    return select(color % 1.0, color, color == 1.0);
}

// The `hidden` that lasts until a variation sets another. It is `STAYS_HIDDEN` in the compiler.
const builtin_stays_hidden: f32 = 2.0;

// What a term takes back to replace the earlier ones: their sum, unless the variation is switched off.
fn builtin_replaced(sum: vec3f, weight: f32) -> vec3f {
    return select(sum, vec3f(), weight == 0.0);
}

// The f of `waves2_wf`, at the phases t.
fn builtin_sine_or_cosine(t: vec2f, uses_cosine: vec2f) -> vec2f {
    return select(sin(t), cos(t), round(uses_cosine) == vec2f(1.0));
}

// See `waves2_wf`.
fn builtin_damped_waves(p: vec2f, waves: vec2f, damping: vec2f) -> vec2f {
    return exp(damping) * (p + exp(damping) * waves);
}

// See `glynnSim1`.
fn builtin_glynn(p: vec2f, radius: f32, contrast: f32, power: f32) -> vec2f {
    let ratio = radius * radius / dot(p, p);
    return select(ratio * p, p, random() > clamp(contrast, 0.0, 1.0) * pow(ratio, 0.5 * abs(power)));
}

// Whether t is in the first half of a period of `target`.
fn builtin_is_even_band(t: f32, size: f32) -> bool {
    return select(t, 0.5 * size - t, t < 0.0) % size < 0.5 * size;
}

// See `poincare3D`.
fn builtin_ball_shift(p: vec3f, c: vec3f) -> vec3f {
    let rest = 1.0 - 2.0 * dot(c, p);
    return ((1.0 - dot(c, c)) * p - (rest + dot(p, p)) * c) / (dot(c, c) * dot(p, p) + rest);
}

// The c of `hypertile`, for the k-th neighbour.
fn builtin_tile_step(p: f32, q: f32, k: f32) -> vec2f {
    let orders = max(round(vec2f(p, q)), vec2f(3.0));
    let cosines = cos(TAU / orders);
    // The sum of the cosines is 0 for the flat tilings, so its sign comes from whole numbers.
    let spherical = (orders.x - 2.0) * (orders.y - 2.0) < 4.0;
    let square = select(max(cosines.x + cosines.y, 0.0) / (1.0 + cosines.y), 1.0, spherical);
    return sqrt(square) * direction(TAU * k / orders.x);
}

// See `petal`.
fn builtin_petal(p: vec2f) -> vec2f {
    let u = cos(p.y) * direction(p.x);
    return cos(p.x) * u * u * u;
}

// See `curl`.
fn builtin_curl(z: vec2f, c1: f32, c2: f32) -> vec2f {
    return complex_divide(z, vec2f(1.0, 0.0) + complex_multiply(z, vec2f(c1, 0.0) + c2 * z));
}

// 1 + 2c·p + |p|²|c|² of `curl3D`, as a sum of squares, which does not cancel near its pole.
fn builtin_curl_divisor(p: vec3f, c: vec3f) -> f32 {
    let parts = vec4f(1.0 + dot(c, p), c.yzx * p.zxy - c.zxy * p.yzx);
    return dot(parts, parts);
}

// See `escher`.
fn builtin_escher(z: vec2f, beta: f32) -> vec2f {
    return complex_exp(complex_multiply(0.5 * (vec2f(1.0, 0.0) + direction(beta)), complex_log(z)));
}

// The q′ of `lazysusan`.
fn builtin_lazysusan(q: vec2f, radius: f32, spin: f32, space: f32, twist: f32) -> vec2f {
    let r = sqrt(dot(q, q));
    let turned = complex_multiply(q, direction(spin + twist * (radius - r)));
    return select((1.0 + space / r) * q, turned, r < radius);
}

// See `fan`.
fn builtin_fan(p: vec2f, shape: vec2f) -> vec2f {
    let half_blade = 0.5 * PI * (shape.x * shape.x + EPSILON);
    let across = (angle_from_y(p) + shape.y) % (2.0 * half_blade);
    return complex_multiply(p.yx, direction(select(half_blade, -half_blade, across > half_blade)));
}

// The radius of `rings`.
fn builtin_rings(r: f32, size: f32) -> f32 {
    let d = size * size + EPSILON;
    return (r + d) % (2.0 * d) - d + r * (1.0 - d);
}

// The radius and angle of `julian`, for the k-th root.
fn builtin_root(p: vec2f, power: f32, dist: f32, k: f32) -> vec2f {
    return vec2f(pow(dot(p, p), 0.5 * dist / power), (angle_from_x(p) + TAU * k) / power);
}

// The n of `julia3D`.
fn builtin_whole_power(power: f32) -> f32 {
    return select(round(power), 1.0, round(power) == 0.0);
}

// The unit vector of `wedge`, for the angle t.
fn builtin_wedge(t: f32, gap: f32, count: f32) -> vec2f {
    let wedges = count * t / TAU;
    return direction(t + gap * (floor(wedges + 0.5) - wedges));
}

// (μ, √(m² − x²)) of `elliptic`. Near the x axis m − 1 or m − |x| would cancel, so both are built
// from how far the distance to each focus exceeds its part along that axis.
fn builtin_elliptic(p: vec2f) -> vec2f {
    let x = abs(p.x);
    let along = vec2f(x + 1.0, abs(x - 1.0));
    let excesses = p.y * p.y / (sqrt(along * along + p.y * p.y) + along + EPSILON);
    let excess = 0.5 * (excesses.x + excesses.y);
    let past_one = excess + max(x - 1.0, 0.0);
    let past_x = excess + max(1.0 - x, 0.0);
    // One of the two is 0 on the axis, where a bare root has no finite slope.
    let roots = sqrt(max(vec2f(past_one, past_x * (past_x + 2.0 * x)), vec2f(EPSILON * EPSILON)));
    let mu = log(1.0 + past_one + roots.x);
    return vec2f(select(-mu, mu, p.y > 0.0), roots.y);
}

// See `edisc`.
fn builtin_edisc(p: vec2f) -> vec2f {
    let ellipse = builtin_elliptic(p);
    let nu = atan2(ellipse.y, p.x);
    // The divisor is about cosh π, so that the result nearly fits the unit disc.
    return vec2f(cosh(nu), sinh(nu)) * direction(ellipse.x) / 11.57034632;
}

// The radius of a bubble of `bwraps`.
fn builtin_bwraps_radius(cellsize: f32, space: f32) -> f32 {
    return 0.5 * cellsize / (1.0 + space * space);
}

// See `bwraps`. `twists` is (inner, outer), and `scale` multiplies only the points in a bubble.
fn builtin_bwraps(p: vec2f, cellsize: f32, space: f32, g: f32, twists: vec2f, scale: f32) -> vec2f {
    let radius = builtin_bwraps_radius(cellsize, space);
    let centre = (floor(p / cellsize) + 0.5) * cellsize;
    let u = (p - centre) / radius;
    let bulge = 0.25 * g * g;
    let v = select(1.0 + bulge, g, g > 2.0) / (1.0 + bulge * dot(u, u)) * u;
    let turn = twists.x + (twists.y - twists.x) * dot(v, v);
    let moved = centre + radius * complex_multiply(v, direction(-turn));
    return select(p, scale * moved, cellsize != 0.0 && dot(u, u) <= 1.0);
}

// See `crop`. `a` and `b` are opposite corners. The third number is 1 where `zero` took the point.
fn builtin_crop(p: vec2f, a: vec2f, b: vec2f, scatter: f32, zero: f32) -> vec3f {
    let low = min(a, b);
    let high = max(a, b);
    let inset = 0.5 * scatter * (high - low) * vec2f(random(), random());
    let moved = select(select(p, high - inset, p > high), low + inset, p < low);
    return select(vec3f(moved, 0.0), vec3f(0.0, 0.0, 1.0), zero > 0.5 && any((p < low) | (p > high)));
}

// A whole number from 0 to 1018 that seems unrelated to the whole number n: a cube modulo the prime 1019.
// For |n| < 10⁴ every value stays below 2²⁰, so that each back end finds it exactly.
fn builtin_stir(n: f32) -> f32 {
    let t = builtin_modulo_1019(97.0 * n + 613.0);
    return builtin_modulo_1019(builtin_modulo_1019(t * t) * t);
}

// The half keeps an inexact quotient away from the whole numbers.
fn builtin_modulo_1019(n: f32) -> f32 {
    return n - 1019.0 * floor((n + 0.5) / 1019.0);
}

// Two numbers in (0, 1) that seem random, for a cell of a grid and a whole seed.
fn builtin_cell_noise(cell: vec2f, seed: f32) -> vec2f {
    let column = builtin_stir(builtin_stir(seed) + cell.x);
    let first = builtin_stir(column + cell.y);
    return (vec2f(first, builtin_stir(first + cell.x)) + 0.5) / 1019.0;
}

// (τ, σ), the bipolar coordinates for the foci (±1, 0), with σ from 0 to 2π.
fn builtin_to_bipolar(p: vec2f) -> vec2f {
    let left = complex_log(vec2f(1.0 + p.x, p.y));
    let right = complex_log(vec2f(1.0 - p.x, p.y));
    return vec2f(left.x - right.x, PI - left.y - right.y);
}

// (sinh τ, sin σ) / (cosh τ − cos σ), the point with these bipolar coordinates.
fn builtin_from_bipolar(coordinates: vec2f) -> vec2f {
    return vec2f(-1.0, 1.0) * builtin_cot(0.5 * coordinates.yx).yx;
}

// The radius of `sineblur`. It takes one draw.
fn builtin_sine_radius(power: f32) -> f32 {
    // acos(2s − 1) = 2 atan2(√(1 − s), √s), and this form keeps a finite slope at both ends.
    let root = pow(1.0 - random(), 0.5 * max(power, 0.0));
    return 2.0 / PI * atan2(sqrt(max(1.0 - root * root, EPSILON * EPSILON)), root);
}

// The d of `depth_sine2`, for the point's offset from the centre in units of the ellipse's axes.
fn builtin_depth_blur(offset: vec2f, radius: f32, blur: f32, exponent: f32) -> f32 {
    let past = sqrt(dot(offset, offset)) - radius;
    return select(0.0, 0.1 * blur * pow(past, exponent), past > 0.0);
}

// The d of `falloff`, for a point at this distance from the centre.
fn builtin_falloff_reach(away: f32, invert: f32, least: f32, scatter: f32) -> f32 {
    return max(0.04 * scatter * (select(away, max(1.0 - away, 0.0), invert > 0.5) - least), 0.0);
}

// The point at the distance r + shift.x, whose longitude and latitude are p's plus shift.y and shift.z.
fn builtin_falloff_radial(p: vec3f, r: f32, shift: vec3f) -> vec3f {
    let level = sqrt(max(r * r - p.z * p.z, EPSILON * EPSILON));
    let latitude = direction(atan2(p.z, level) + shift.z);
    return (r + shift.x) * vec3f(latitude.x * direction(angle_from_x(p.xy) + shift.y), latitude.y);
}

// The point at the distance u.x, the latitude 2π · u.y and the longitude π · u.z.
fn builtin_falloff_ball(u: vec3f) -> vec3f {
    let latitude = direction(TAU * u.y);
    return u.x * vec3f(latitude.x * direction(PI * u.z), latitude.y);
}

// The k of `smartshape`, at the share s of a side from that side's middle.
fn builtin_smart_outline(s: f32, sides: f32, roundstr: f32, roundwidth: f32, distortion: f32) -> f32 {
    let rounding = pow(max(2.0 * s, EPSILON), roundwidth) * 2.0 * roundstr / (sides * sin(PI / sides));
    return pow(abs((1.0 - rounding) / cos(TAU * s / sides) + rounding), distortion);
}

// (|v|, v / |v|) for the imaginary part v = (y, depth) of the quaternion p.
fn builtin_imaginary(p: vec3f) -> vec3f {
    let size = sqrt(dot(p.yz, p.yz) + EPSILON * EPSILON);
    return vec3f(size, p.yz / size);
}

// See `fibonacci2`.
fn builtin_fibonacci(z: vec2f, power: f32) -> vec2f {
    let ln_golden = 0.48121182505960347;
    let stretch = vec2f(power, 1.0);
    let falling = complex_exp(-stretch * complex_multiply(z, vec2f(ln_golden, PI)));
    return (complex_exp(ln_golden * stretch * z) - falling) / sqrt(5.0);
}

// An angle, taken in [0, 2π) and wound on by `turns`. It goes back by `range` turns with a chance that rises from 0 to 1
// over that range, which hides the seam of a power.
fn builtin_winding(angle: f32, range: f32, turns: f32) -> f32 {
    let t = angle + TAU * (turns + select(0.0, 1.0, angle < 0.0));
    return t - select(0.0, TAU * range, cos(0.5 * t / range) < 2.0 * random() - 1.0);
}

// exp((c · logarithm + 2πk√−1) / divisor), with k = ⌊divisor · random⌋. A divisor of 0 counts as 1.
fn builtin_divided_power(logarithm: vec2f, c: vec2f, divisor: f32) -> vec2f {
    let n = select(divisor, 1.0, divisor == 0.0);
    return complex_exp((complex_multiply(c, logarithm) + vec2f(0.0, TAU * floor(n * random()))) / n);
}

// The colour of a premultiplied pixel, without its alpha.
fn builtin_straight(c: vec4f) -> vec3f {
    return c.rgb * (1.0 / max(c.a, 1e-4));
}

// The brightness of an sRGB-encoded colour, by Rec. 601.
fn builtin_luma(rgb: vec3f) -> f32 {
    return dot(rgb, vec3f(0.299, 0.587, 0.114));
}

// For a transition: each pixel turns to the top picture as the progress passes its rank, from 0 to 1. Whatever the
// rank, a progress of 0 gives exactly the picture below, and one of 1 exactly the top one.
fn builtin_reveal(top: vec4f, below: vec4f, rank: f32, progress: f32, softness: f32) -> vec4f {
    let share = smoothstep(0.0, 1.0, progress + (progress - clamp(rank, 0.0, 1.0)) / softness);
    return share * top + (1.0 - share) * below;
}

// A length that has a derivative at 0 too.
fn builtin_soft_length(p: vec2f) -> f32 {
    return sqrt(dot(p, p) + 1e-12);
}

// Mirrors a point at the edges of a rectangle about the origin, until it is inside.
fn builtin_fold(p: vec2f, half_size: vec2f) -> vec2f {
    let period = 4.0 * half_size;
    let from_corner = p + half_size;
    return abs(from_corner - period * floor(p * (1.0 / period) + 0.75)) - half_size;
}
