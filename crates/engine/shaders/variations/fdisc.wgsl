// The term is s · (term1 · u + term2 · p · u + term3 · p) + term4 · p, coordinate by coordinate
// s = w · (φ/π + rshift)/2, u = (cos(t + xshift), sin(t + yshift)) and t = 2π / (r + ashift)

override ashift: f32 = 1.0;
override rshift: f32 = 1.0;
override xshift: f32 = 0.0;
override yshift: f32 = 0.0;
override term1: f32 = 1.0;
override term2: f32 = 0.0;
override term3: f32 = 0.0;
override term4: f32 = 0.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let t = TAU / (length(p) + ashift);
    let u = vec2f(cos(t + xshift), sin(t + yshift));
    let s = 0.5 * weight * (angle_from_x(p) / PI + rshift);
    return s * ((term1 + term2 * p) * u + term3 * p) + term4 * p;
}
