//! Transparent logos, thin banners and blank zooms. The plugin's tests run these on the GPU.

use image::{AnimationDecoder, RgbaImage};

use crate::BACKEND;
use crate::folder::{Folder, said};
use crate::pixels::psnr;

const SMALL_FIT: &str = "--layers 1 --generators 24 --resolution 48 --samples 1e4";

fn gif_frames(folder: &Folder, name: &str) -> Vec<RgbaImage> {
    let gif = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.read(name))).unwrap();
    gif.into_frames().map(|frame| frame.unwrap().into_buffer()).collect()
}

/// Runs a command that must succeed, and returns its messages.
fn messages(folder: &Folder, line: &str) -> String {
    let output = folder.command(&format!("{line} --backend {BACKEND}")).output().unwrap();
    assert!(output.status.success(), "{line}: {}", said(&output));
    said(&output)
}

/// The share of the pixels for which two lists agree.
fn agreement(one: impl Iterator<Item = bool>, other: impl ExactSizeIterator<Item = bool>) -> f64 {
    let count = other.len() as f64;
    one.zip(other).filter(|(a, b)| a == b).count() as f64 / count
}

#[test]
fn a_logo_stays_transparent_in_a_gif_and_gets_a_ground_that_shows_it_elsewhere() {
    for (name, ground) in [("black-logo", "white"), ("white-logo", "black")] {
        let folder = Folder::with_cases(&[&format!("{name}.png")]);
        let logo = folder.picture(&format!("{name}.png")).into_rgba8();
        let (size, ink) = (format!("--size {}x{}", logo.width(), logo.height()), || {
            logo.pixels().map(|pixel| pixel[3] > 127)
        });
        messages(&folder, &format!("fit {name}.png {SMALL_FIT} --steps 150 -o logo.flame.ron"));
        let animate = format!("animate logo.flame.ron --motion none --frames 1 --blur 0 {size}");
        messages(&folder, &format!("{animate} -o logo.gif"));
        let found = agreement(gif_frames(&folder, "logo.gif")[0].pixels().map(|pixel| pixel[3] > 0), ink());
        assert!(found > 0.93, "{name}: {found}");

        for line in [format!("{animate} -o logo.mp4"), format!("render logo.flame.ron {size} -o logo.jpg")] {
            assert!(messages(&folder, &line).contains(&format!("the background is {ground}")), "{line}");
            let file = line.rsplit(' ').next().unwrap();
            let greys =
                folder.shell(&format!("ffmpeg -v error -i {file} -f rawvideo -pix_fmt gray -")).stdout;
            let found = agreement(greys.iter().map(|&grey| (grey > 127) != (ground == "white")), ink());
            assert!(found > 0.93, "{name}, {file}: {found}");
        }
    }
}

#[test]
fn transparent_leaves_out_the_background_of_frames_and_no_frame_of_a_gif_shows_through_the_next() {
    let folder = Folder::with_cases(&["transparent-frames.flame"]);
    let animate = "animate transparent-frames.flame --frames 3 --blur 0 --size 48 --transparent -o";
    ["frames", "video.gif"].iter().for_each(|output| _ = messages(&folder, &format!("{animate} {output}")));
    for (index, shown) in gif_frames(&folder, "video.gif").iter().enumerate() {
        let frame = folder.picture(&format!("frames/frame-{index:06}.png")).into_rgba8();
        assert!(frame[(0, 0)][3] == 0 && frame.pixels().any(|pixel| pixel[3] > 127));
        assert!(
            frame.pixels().zip(shown.pixels()).all(|(exact, shown)| (exact[3] > 127) == (shown[3] > 0)),
            "{index}"
        );
    }
    let refused = folder.command(&format!("{animate} video.mp4")).output().unwrap();
    assert!(refused.status.code() == Some(2) && said(&refused).contains("cannot be transparent"));
}

#[test]
fn a_transparent_fit_is_scored_over_black_and_over_white() {
    let folder = Folder::with_cases(&["white-logo.png"]);
    let line =
        format!("fit white-logo.png {SMALL_FIT} --steps 30 --image fit.png --backend {BACKEND} --json");
    let score = folder.run(&line)["psnr"].as_f64().unwrap();
    let over = |name: &str, ground: u8| {
        let top = image::imageops::resize(&folder.picture(name), 800, 800, image::imageops::Nearest);
        let mut below = RgbaImage::from_pixel(800, 800, image::Rgba([ground, ground, ground, 255]));
        image::imageops::overlay(&mut below, &top, 0, 0);
        image::DynamicImage::from(below).into_rgb8()
    };
    let [black, white] = [0, 255].map(|ground| {
        10_f64.powf(-0.1 * psnr(&over("fit.png", ground), &over("white-logo.png", ground), 200))
    });
    let expected = -10.0 * black.midpoint(white).log10();
    assert!((score - expected).abs() < 0.5, "{score}, for {expected}");
}

#[test]
fn a_thin_banner_is_learned_whether_it_lies_or_stands() {
    let folder = Folder::with_cases(&["thin-banner.png"]);
    folder.picture("thin-banner.png").rotate90().save(folder.path("standing.png")).unwrap();
    for name in ["thin-banner", "standing"] {
        messages(&folder, &format!("fit {name}.png --layers 2 --generators 24 --samples 2e4 --steps 120"));
        messages(&folder, &format!("render {name}.flame.ron --size 600 -o out.png"));
        let drawn = folder.picture("out.png");
        let drawn = if name == "standing" { drawn.rotate270() } else { drawn }.into_rgb8();
        let target = folder.picture("thin-banner.png").into_rgb8();
        // The sun, the hill, the green line and the sky.
        for place in [(120, 3), (450, 6), (300, 10), (300, 2)] {
            let is_near =
                drawn[place].0.iter().zip(target[place].0).all(|(ours, theirs)| ours.abs_diff(theirs) < 50);
            assert!(is_near, "{name} at {place:?}: {:?}, for {:?}", drawn[place], target[place]);
        }
        assert!(psnr(&drawn, &target, 600) > 20.0, "{name}: {}", psnr(&drawn, &target, 600));
    }
}

#[test]
fn a_picture_that_comes_out_blank_is_warned_of_wherever_its_zoom_comes_from() {
    let folder = Folder::with_cases(&["ember-mobius.flame"]);
    let text = String::from_utf8(folder.read("ember-mobius.flame")).unwrap();
    std::fs::write(folder.path("deep.flame"), text.replacen("<flame ", "<flame zoom=\"20\" ", 1)).unwrap();
    for (file, is_blank) in
        [("ember-mobius.flame", false), ("ember-mobius.flame --zoom 1e6", true), ("deep.flame", true)]
    {
        let said = messages(&folder, &format!("render {file} --size 32 --samples 2e4 -o out.png"));
        assert_eq!(said.contains("the picture is blank"), is_blank, "{file}: {said}");
    }
}
