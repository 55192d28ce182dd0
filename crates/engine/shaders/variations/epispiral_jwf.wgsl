// V as in `epispiral`, but (1 / cos nφ − holes) · p / r where thickness is 0, as in JWildfire and Fractorium
//@ fractorium epispiral
//@ jwildfire epispiral
//@ jwildfire Epispiral

override n: f32 = 6.0;
override thickness: f32 = 0.0;
override holes: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    let reach = select(thickness * random(), 1.0, thickness == 0.0);
    return weight * (reach / cos(n * angle_from_x(p)) - holes) / length(p) * p;
}
