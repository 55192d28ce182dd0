// A 3D flame's camera: from a point in space to one in the plane. `FlameCamera` says what its numbers mean.
//
// The formula compiler lowers and differentiates it for both back ends.

struct Camera {
    x_axis: vec3f,
    y_axis: vec3f,
    z_axis: vec3f,
    offset: vec3f,
    focus_at: vec3f,
    perspective: f32,
    backed_away: f32,
    sees_behind: f32,
    fog: f32,
    fog_start: f32,
    blur: f32,
    // The variants of `Focus`, counted from 0.
    focus: f32,
    sharp_radius: f32,
    exponent: f32,
}

struct Seen {
    point: vec2f,
    hidden: f32,
    // The factor on its colour.
    light: f32,
}

// The share of the sharp radius, from its outside, over which the blur sets in.
const FADE = 1.0 / 2.25;

fn distance_from_focus(p: vec3f, camera: Camera) -> f32 {
    let away = p - camera.focus_at;
    if camera.focus < 0.5 {
        return away.z;
    }
    if camera.focus < 1.5 {
        return max(-away.z, 0.0);
    }
    let whole = pow(dot(away, away) + EPSILON, 1.0 / camera.exponent);
    let t = saturate(1.0 + (whole - camera.sharp_radius) / (FADE * camera.sharp_radius + EPSILON));
    return whole * t * t * t * (10.0 + t * (6.0 * t - 15.0));
}

fn see(point: vec3f, camera: Camera) -> Seen {
    let p = point.x * camera.x_axis + point.y * camera.y_axis + point.z * camera.z_axis + camera.offset;
    let depth = 1.0 + camera.backed_away - camera.perspective * p.z;
    let scatter = camera.blur * distance_from_focus(p, camera) * random() * random_direction();
    let into_fog = max(camera.fog_start - p.z, 0.0);
    let is_behind = depth < 1e-8 && camera.sees_behind < 0.5;
    return Seen((p.xy + scatter) / depth, f32(is_behind), exp(-camera.fog * into_fog * into_fog));
}
