// V = (4x, 4y, 4 − r²) / (r² + 4): `bubble` on its sphere, as in Apophysis and JWildfire
//@ apophysis bubble
//@ jwildfire bubble

fn variation(p: vec3f, weight: f32) -> vec3f {
    let square = dot(p.xy, p.xy);
    return weight / (square + 4.0) * vec3f(4.0 * p.xy, 4.0 - square);
}
