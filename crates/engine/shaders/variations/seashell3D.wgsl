// V is a random point of a tube that winds nSpirals times around the z axis, inner_radius from it.
// As it rises to `height`, its radius shrinks from final_radius to 0.

override final_radius: f32 = 0.25;
override height: f32 = 3.5;
override inner_radius: f32 = 0.4;
override nSpirals: f32 = 3.0;

fn variation(p: vec3f, weight: f32) -> vec3f {
    let t = random();
    let tube = final_radius * (1.0 - t) * (random_direction() + vec2f(1.0, 0.0));
    return weight * vec3f((inner_radius + tube.x) * direction(TAU * trunc(nSpirals) * t), height * t + tube.y);
}
