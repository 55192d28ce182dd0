//! Pictures as people have them. ImageMagick writes them, and says what they look like.

use fractal_flames_engine::format::load_picture;
use image::RgbaImage;

use crate::folder::Folder;
use crate::pixels::psnr;
use crate::shared::picture_files::{magick, with_clean};

fn loaded(folder: &Folder, name: &str) -> RgbaImage {
    load_picture(folder.path(name)).unwrap()
}

fn likeness(a: RgbaImage, b: RgbaImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    assert!(a.pixels().zip(b.pixels()).all(|(a, b)| a[3].abs_diff(b[3]) <= 1));
    let [a, b] = [a, b].map(|picture| image::DynamicImage::from(picture).into_rgb8());
    psnr(&a, &b, a.width())
}

#[test]
fn every_ordinary_spelling_gives_the_pixels_of_the_clean_picture() {
    let folder = with_clean();
    magick(&folder, "clean.png +dither -posterize 5 PNG24:few.png");
    magick(&folder, "clean.png -colorspace gray -depth 8 PNG24:grey.png");
    magick(&folder, "clean.png -alpha set -channel A -fx 0.2+0.8*i/w PNG32:clear.png");
    magick(&folder, "grey.png -alpha set -channel A -fx 0.2+0.8*i/w PNG32:smoke.png");
    magick(&folder, "clean.png -monochrome PNG24:two.png");
    let mut faults = Vec::new();
    for (clean, how, least) in [
        ("clean", "PNG48:", 99.0),
        ("clean", "-interlace PNG PNG24:", 99.0),
        ("few", "PNG8:", 99.0),
        ("grey", "-define png:color-type=0 PNG:", 99.0),
        ("grey", "-define png:color-type=0 -define png:bit-depth=16 PNG:", 99.0),
        ("two", "-define png:color-type=0 -define png:bit-depth=1 PNG:", 99.0),
        ("smoke", "-define png:color-type=4 PNG:", 99.0),
        ("clear", "PNG64:", 99.0),
        ("clean", "-quality 98 JPEG:", 40.0),
        ("clean", "-quality 98 -sampling-factor 2x2 -interlace JPEG JPEG:", 40.0),
        ("clean", "-quality 98 -colorspace cmyk JPEG:", 38.0),
        ("grey", "-quality 98 -type grayscale JPEG:", 40.0),
        ("clear", "-define webp:lossless=true WEBP:", 99.0),
        ("clean", "-quality 98 WEBP:", 36.0),
        ("few", "GIF:", 99.0),
        ("few", "grey.png -delay 5 GIF:", 99.0),
        ("clean", "-compress lzw TIFF:", 99.0),
        ("clean", "-depth 16 -compress zip -define tiff:endian=msb TIFF:", 99.0),
        ("clean", "-define tiff:tile-geometry=16x16 -interlace plane TIFF:", 99.0),
        ("clean", "-colorspace cmyk TIFF:", 45.0),
        ("clear", "TIFF:", 99.0),
        ("two", "-compress group4 TIFF:", 99.0),
        ("few", "-type palette -depth 8 TIFF:", 99.0),
        ("few", "-type palette -compress lzw -define tiff:endian=msb TIFF64:", 99.0),
        ("two", "-type palette TIFF:", 99.0),
        ("grey", "-type grayscale -depth 4 TIFF:", 28.0),
        ("smoke", "-type grayscalealpha TIFF:", 99.0),
        ("smoke", "-type grayscalealpha -depth 16 -compress zip TIFF:", 99.0),
        ("clear", "-depth 16 -define tiff:alpha=associated TIFF:", 50.0),
        ("clean", "-flop -orient top-right TIFF:", 99.0),
        ("clean", "BMP3:", 99.0),
        ("few", "-type palette BMP:", 99.0),
        ("clear", "BMP:", 99.0),
    ] {
        magick(&folder, &format!("{clean}.png {how}written.JPG"));
        let ours = load_picture(folder.path("written.JPG"));
        let score = ours.map(|ours| likeness(ours, folder.picture(&format!("{clean}.png")).into_rgba8()));
        if !score.as_ref().is_ok_and(|&score| score > least) {
            faults.push(format!("{how} {score:?}"));
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_colour_profile_is_heeded_and_srgb_changes_nothing() {
    let folder = with_clean();
    magick(&folder, "clean.png -profile $P/srgb.icc tagged.png");
    assert!(loaded(&folder, "tagged.png") == loaded(&folder, "clean.png"));
    let mut faults = Vec::new();
    for (profile, name) in [
        ("a98", "a.png"),
        ("a98", "a.jpg"),
        ("a98", "a.webp"),
        ("rommrgb", "-depth 16 a.tiff"),
        ("sgray", "a.jpg"),
        ("ps_gray", "-depth 16 a.tiff"),
        ("default_cmyk", "a.jpg"),
        ("default_cmyk", "a.tiff"),
    ] {
        magick(&folder, &format!("tagged.png -profile $P/{profile}.icc -quality 98 {name}"));
        let name = name.rsplit(' ').next().unwrap();
        magick(&folder, &format!("{name} -profile $P/srgb.icc -strip PNG24:seen.png"));
        let score = likeness(loaded(&folder, name), loaded(&folder, "seen.png"));
        faults.extend((score < 38.0).then(|| format!("{profile}, {name}: {score}")));
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn each_of_exifs_eight_turns_comes_out_upright() {
    let folder = with_clean();
    let stored =
        ["", "-flop", "-rotate 180", "-flip", "-transpose", "-rotate 270", "-transverse", "-rotate 90"];
    for (turn, how) in (1..).zip(stored) {
        magick(&folder, &format!("clean.png {how} -quality 98 a.jpg"));
        let exif = [
            b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
            &[turn; 1][..],
            &[0; 6],
        ];
        let plain = folder.read("a.jpg");
        std::fs::write(folder.path("a.jpg"), [&plain[..2], &exif.concat(), &plain[2..]].concat()).unwrap();
        assert!(likeness(loaded(&folder, "a.jpg"), loaded(&folder, "clean.png")) > 40.0, "{turn}");
    }
}
