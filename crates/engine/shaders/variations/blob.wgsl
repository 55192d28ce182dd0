// V = (low + (high − low) · (1 + sin(waves · θ)) / 2) · p, with θ from the y axis
//@ jwildfire blob low:=0.3 high:=1.2 waves:=6

override low: f32 = 0.0;
override high: f32 = 1.0;
override waves: f32 = 1.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * mix(low, high, 0.5 + 0.5 * sin(waves * angle_from_y(p))) * p;
}
