// V = R² · p / r²: inversion in an outline R(φ), which is a weighted sum of four:
// hypergon: a polygon whose hypergon_n sides are arcs of the radius hypergon_r
// star: a star with star_n points, whose sides have the angle star_slope
// lituus: the spiral (φ/π + 1)^−lituus_a
// supershape: (|cos t|^super_n2 + |sin t|^super_n3)^(−1/super_n1), with t = super_m · φ/4
//@ any y super=supershape

override hypergon: f32 = 0.0;
override hypergon_n: f32 = 4.0;
override hypergon_r: f32 = 1.0;
override star: f32 = 0.0;
override star_n: f32 = 5.0;
override star_slope: f32 = 2.0;
override lituus: f32 = 0.0;
override lituus_a: f32 = 1.0;
override supershape: f32 = 0.0;
override super_m: f32 = 1.0;
override super_n1: f32 = 1.0;
override super_n2: f32 = 1.0;
override super_n3: f32 = 1.0;


// The tangent of the angle from the middle of the nearest of n sectors.
fn slope(phi: f32, n: f32) -> f32 {
    let sectors = max(round(n), 3.0);
    return abs(tan(TAU / sectors * (fract(abs(phi) * sectors / TAU) - 0.5)));
}

fn variation(p: vec2f, weight: f32) -> vec2f {
    let phi = angle_from_x(p);
    let side = slope(phi, hypergon_n);
    let room = hypergon_r * hypergon_r - side * side;
    let arc = (sqrt(1.0 + hypergon_r * hypergon_r) - sqrt(room)) / sqrt(1.0 + side * side);
    let along = slope(phi, star_n);
    // A right angle has no tangent.
    let steepness = tan(select(star_slope, star_slope - 0.05, abs(star_slope - 0.5 * PI) < 1e-5));
    let spike = abs(steepness / (along + steepness)) * sqrt(1.0 + along * along);
    let spiral = pow(phi / PI + 1.0 + EPSILON, -lituus_a);
    let powers = pow(abs(direction(0.25 * super_m * phi)) + EPSILON, vec2f(super_n2, super_n3));
    let outlines = vec4f(select(1.0, arc, room > 0.0), spike, spiral, pow(powers.x + powers.y, -1.0 / super_n1));
    let outline = dot(vec4f(hypergon, star, lituus, supershape), outlines);
    return weight * outline * outline / dot(p, p) * p;
}
