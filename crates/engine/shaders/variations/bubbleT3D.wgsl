// V = (x/k, y/k, 2 / k^exponentZ − 1), with k = r²/4 + 1, or 0 where the point is cut away
// |number_of_stripes| wedges around the depth axis are kept, which fill ratio_of_stripes / 2 of a turn;
// a negative number keeps the gaps instead. A cap of angle_of_hole degrees is cut from the top, and
// also from the bottom if symmetryZ > ½. With a negative angle and no symmetry, only the bottom cap is cut.
//@ any bubbleT3D modusBlur==0
//@ jwildfire bubbleT3D exponent_z=exponentZ symmetry_z=symmetryZ modus_blur==0

override number_of_stripes: f32 = 0.0;
override ratio_of_stripes: f32 = 1.0;
override angle_of_hole: f32 = 0.0;
override exponentZ: f32 = 1.0;
override symmetryZ: f32 = 0.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let stripes = round(number_of_stripes);
    let in_wedge = 2.0 * fract(abs(stripes) * angle_from_y(p.xy) / TAU) <= clamp(ratio_of_stripes, 0.01, 1.99);
    let k = 0.25 * dot(p.xy, p.xy) + 1.0;
    let v = vec3f(p.xy / k, 2.0 * pow(k, -exponentZ) - 1.0);
    let square = dot(v.xy, v.xy);
    let from_top = select(atan2(square * square, v.z), acos(clamp(v.z / dot(v, v), -1.0, 1.0)), exponentZ <= 2.0);
    let symmetric = symmetryZ > 0.5;
    let cap = 0.5 * radians(abs(angle_of_hole));
    let in_top = from_top < cap && (symmetric || angle_of_hole > 0.0);
    let in_bottom = PI - from_top < cap && (symmetric || angle_of_hole < 0.0);
    let in_gap = stripes != 0.0 && in_wedge != (stripes > 0.0);
    return weight * select(v, vec3f(), in_top || in_bottom || in_gap);
}
