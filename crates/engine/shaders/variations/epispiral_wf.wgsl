// V = p / (2r · cos(waves · θ)), with θ from the y axis
//@ jwildfire epispiral_wf
//@ jwildfire t_epispiral

override waves: f32 = 4.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return 0.5 * weight / (length(p) * cos(waves * angle_from_y(p))) * p;
}
