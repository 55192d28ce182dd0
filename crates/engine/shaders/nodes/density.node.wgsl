// A tone whose opacity rises smoothly with the density.

override exposure: f32 = 1.0; // 0.01 to 20

fn tone(sums: vec4f) -> vec4f {
    return density(Sums(sums, sums.a, 1.0, 0.0), log(exposure));
}
