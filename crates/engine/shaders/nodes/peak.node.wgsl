// A tone whose opacity is the logarithm of the density, over that of the highest density.

override highest: f32 = 20.0; // 1 to 1000

fn tone(sums: vec4f) -> vec4f {
    let pixel = peak(Sums(sums, sums.a, 1.0, highest), 1.0);
    return pixel / max(pixel.a, 1.0);
}
