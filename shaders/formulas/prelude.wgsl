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
