// flam3's tone: the logarithm of the density, and then a gamma.

override brightness: f32 = 2.0; // 0.01 to 50
override gamma: f32 = 2.5; // 1 to 8
override vibrancy: f32 = 1.0; // 0 to 1
override threshold: f32 = 0.01; // 0.001 to 0.5

fn tone(sums: vec4f) -> vec4f {
    let unscaled = mat3x2f(1.0, 0.0, 0.0, 1.0, 0.0, 0.0);
    return flam3(Sums(sums, sums.a, 1.0, 0.0), Flam3(unscaled, log(brightness), 1.0, gamma, threshold, vibrancy, -1.0));
}
