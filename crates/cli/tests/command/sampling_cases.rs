//! Flames that are hard to sample, to warp or to paint, against flam3's pictures and against formulas. The plugin's
//! tests use this file too.

use image::{DynamicImage, RgbImage};

use crate::BACKEND;
use crate::folder::{Folder, said};
use crate::pixels::psnr;

/// A folder with a case's flame, and flam3's picture of it.
fn case(name: &str) -> (Folder, DynamicImage) {
    let right = format!("{name}.right.png");
    let folder = Folder::with_cases(&[&format!("{name}.flame"), &right]);
    let picture = folder.picture(&right);
    (folder, picture)
}

/// Writes a copy of a file with one text in the place of another.
fn edit(folder: &Folder, [from, to]: [&str; 2], [old, new]: [&str; 2]) {
    let text = String::from_utf8(folder.read(from)).unwrap();
    assert!(text.contains(old), "{from} has no {old}");
    std::fs::write(folder.path(to), text.replace(old, new)).unwrap();
}

/// It must be drawn with no warning.
fn render_to(folder: &Folder, output: &str, arguments: &str) -> DynamicImage {
    let done =
        folder.command(&format!("render {arguments} -o {output} --backend {BACKEND}")).output().unwrap();
    assert!(done.status.success() && !said(&done).contains("warning"), "{arguments}: {}", said(&done));
    folder.picture(output)
}

fn render(folder: &Folder, arguments: &str) -> DynamicImage {
    render_to(folder, "out.png", arguments)
}

/// Each channel from 0 to 1.
fn channels(picture: &DynamicImage) -> Vec<[f64; 4]> {
    picture.to_rgba32f().pixels().map(|pixel| pixel.0.map(f64::from)).collect()
}

fn mean(picture: &DynamicImage) -> [f64; 4] {
    let pixels = channels(picture);
    [0, 1, 2, 3].map(|channel| pixels.iter().map(|pixel| pixel[channel]).sum::<f64>() / pixels.len() as f64)
}

fn is_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) -> bool {
    found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < tolerance)
}

/// In cells of 3×3 pixels.
fn likeness(ours: &DynamicImage, theirs: &DynamicImage) -> f64 {
    psnr(&ours.to_rgb8(), &theirs.to_rgb8(), ours.width() / 3)
}

#[test]
fn a_gasket_has_no_dust_about_it_even_if_it_settles_half_as_fast() {
    let (folder, right) = case("gasket-dust");
    let idle = r#"<xform weight="4" color="0" linear="1" coefs="1 0 0 1 0 0"/><palette"#;
    edit(&folder, ["gasket-dust.flame", "slow.flame"], ["<palette", idle]);
    // The gasket lies between x = 0 and x = 2, which are columns 24 to 71. Its filter reaches one further.
    let specks = |picture: &RgbImage| {
        picture.enumerate_pixels().filter(|(x, _, pixel)| !(23..=72).contains(x) && pixel[0] > 20).count()
    };
    for file in ["gasket-dust.flame", "slow.flame"] {
        let ours = render(&folder, file);
        let (found, allowed) = (specks(&ours.to_rgb8()), specks(&right.to_rgb8()));
        assert!(found <= allowed, "{file}: {found} specks, where flam3 has {allowed}");
        // flam3 scores 37 dB against itself.
        assert!(likeness(&ours, &right) > 34.0, "{file}: {} dB", likeness(&ours, &right));
    }
}

#[test]
fn long_chains_do_not_leak_into_a_trap() {
    // Chains that start on the right fall into the origin. The others never cross over, and draw the picture.
    let (folder, right) = case("collapsing-chains");
    // More samples make longer chains.
    let ours = render(&folder, "collapsing-chains.flame --samples 16000000");
    let [ours, right] = [ours, right].map(|picture| mean(&picture.crop_imm(0, 0, 47, 96))[0]);
    // flam3's picture has fewer than 200 chains, so the share of them that is on the left is itself uncertain.
    assert!((ours / right - 1.0).abs() < 0.06, "{ours}, where flam3 has {right}");
}

#[test]
fn a_warp_has_the_colour_that_its_samples_have_beside_a_step_in_the_palette() {
    let (folder, right) = case("warp-palette");
    let hue = |picture: &DynamicImage| [0, 1].map(|channel| mean(picture)[channel] / mean(picture)[2]);
    let is_alike = |ours: &DynamicImage, theirs: &DynamicImage| is_near(hue(ours), hue(theirs), 0.015);
    for method in ["auto", "warp"] {
        let ours = render(&folder, &format!("warp-palette.flame --method {method}"));
        assert!(is_alike(&ours, &right), "{method}: {:?}, where flam3 has {:?}", hue(&ours), hue(&right));
    }
    // Just past the step; and spread over a few colours on both sides of it.
    edit(&folder, ["warp-palette.flame", "past.flame"], [r#"color="0""#, r#"color="0.004""#]);
    let mirrored = r#"linear="1" coefs="-0.5"#;
    let colors = ["0", "0.012"].map(|color| format!(r#"color="{color}" {mirrored}"#));
    edit(&folder, ["warp-palette.flame", "spread.flame"], [&colors[0], &colors[1]]);
    for file in ["past.flame", "spread.flame"] {
        let [warped, sampled] =
            ["warp", "sample"].map(|method| render(&folder, &format!("{file} --method {method}")));
        assert!(is_alike(&warped, &sampled), "{file}: {:?}, not {:?}", hue(&warped), hue(&sampled));
    }
}

#[test]
fn the_estimator_leaves_dense_bins_as_bright_as_flam3_does() {
    let (folder, right) = case("estimator-gain");
    let gain = mean(&render(&folder, "estimator-gain.flame"))[0] / mean(&right)[0];
    assert!((gain - 1.0).abs() < 0.015, "{gain}");
}

#[test]
fn a_palettes_alpha_is_drawn_as_flam3_draws_it_and_survives_both_formats() {
    let (folder, right) = case("palette-alpha");
    let ours = render(&folder, "palette-alpha.flame");
    assert!(likeness(&ours, &right) > 45.0, "{} dB", likeness(&ours, &right));
    folder.run("convert palette-alpha.flame -o saved.flame.ron");
    folder.run("convert saved.flame.ron -o exported.flame");
    assert!(["saved.flame.ron", "exported.flame"].iter().all(|file| render(&folder, file) == ours));
}

fn fixture(folder: &Folder, name: &str) {
    std::fs::copy(crate::repository().join("tests/fixtures").join(name), folder.path(name)).unwrap();
}

#[test]
fn a_palettes_alpha_that_the_first_release_only_kept_is_drawn() {
    let folder = Folder::new();
    fixture(&folder, "converted-alpha-1.flame.ron");
    // Each pixel of this square has a density of 1, and an alpha of 0.2.
    let expected = 268.0 / 256.0 * 0.2_f64.ln_1p();
    let found = mean(&render(&folder, "converted-alpha-1.flame.ron").crop_imm(4, 4, 24, 24))[0];
    assert!((found - expected).abs() < 0.005, "{found}, not {expected}");
}

#[test]
fn files_of_every_depth_have_the_alpha_of_the_tone_times_that_of_the_palette() {
    let folder = Folder::new();
    fixture(&folder, "palette-alpha-1.flame.ron");
    // sRGB's curve, above its linear toe.
    let light = |level: f64| ((level + 0.055) / 1.055).powf(2.4);
    for (output, depth) in [("a.png", ""), ("b.png", "--depth 16"), ("c.exr", "")] {
        let picture = render_to(&folder, output, &format!("palette-alpha-1.flame.ron {depth}"));
        // The tone's alpha is kd / (1 + kd), with an exposure k of 3 and a density d of 1.
        for (left, [red, blue], alpha) in [(3, [1.0, 0.0], 0.75), (19, [0.0, 1.0], 0.75 * 0.25)] {
            let mut expected = [red, 0.0, blue, alpha];
            if output.ends_with("exr") {
                // Premultiplied light. Over white, its three channels are on average as bright as in sRGB.
                let let_through = (1.0 - light(alpha) + 2.0 * light(1.0 - alpha)) / 3.0;
                expected = [red * light(alpha), 0.0, blue * light(alpha), 1.0 - let_through];
            }
            let found = mean(&picture.crop_imm(left, 3, 10, 26));
            assert!(is_near(found, expected, 0.005), "{output}: {found:?}, not {expected:?}");
        }
    }
    edit(&folder, ["palette-alpha-1.flame.ron", "bad.flame.ron"], ["[1, 0.25]", "[1, 2]"]);
    let refusal = said(&folder.command("render bad.flame.ron").output().unwrap());
    assert!(refusal.contains("an alpha of the palette is 2"), "{refusal}");
}

#[test]
fn grain_is_that_of_independent_samples_in_one_round_or_several_and_a_seed_changes_all_of_it() {
    const SIDE: u32 = 96;
    // An even square so thin that its logarithm is linear, with no filter: a pixel counts its samples.
    let xml = format!(
        r#"<flame size="{SIDE} {SIDE}" scale="1" brightness="4000" gamma="1" filter="0" estimator_radius="0">
           <xform weight="1" color="0" square="{SIDE}" coefs="1 0 0 1 0 0"/><color index="0" rgb="255 255 255"/></flame>"#
    );
    let folder = Folder::new();
    std::fs::write(folder.path("even.flame"), xml).unwrap();
    let grain = |samples: u32, seed: u32| -> Vec<f64> {
        let picture = render(&folder, &format!("even.flame --depth 16 --samples {samples} --seed {seed}"));
        let (mean, count) = (mean(&picture)[0], f64::from(samples) / f64::from(SIDE.pow(2)));
        // A count of n has a standard deviation of √n.
        channels(&picture).iter().map(|pixel| (pixel[0] / mean - 1.0) * count.sqrt()).collect()
    };
    let covariance = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / a.len() as f64;
    // A round has at most 2²⁴ samples. Over these pixels, each estimate is good to 0.015.
    let [few, other, many] = [grain(1 << 21, 1), grain(1 << 21, 2), grain(1 << 25, 1)];
    let found = [covariance(&few, &few), covariance(&many, &many), covariance(&few, &other)];
    assert!(is_near(found, [1.0, 1.0, 0.0], 0.07), "{found:?}");
}
