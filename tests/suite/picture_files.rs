//! Pictures as people have them. ImageMagick writes them, and says what they look like.

use bevy_fractal_flames::{FileKind, FlameFile, load_picture};
use image::{Rgb, RgbImage, RgbaImage};

use crate::folder::{Folder, said};
use crate::pictures::psnr;

const TINY: &str = "--layers 1 --generators 4 --steps 3 --backend cpu";

/// A folder with `clean.png`, a smooth picture that is alike in no two directions.
fn with_clean() -> Folder {
    let folder = Folder::new();
    let color = |x: u32, y: u32| Rgb([40 + 3 * x, 200 - 3 * y, 60 + x + 2 * y].map(|level| level as u8));
    RgbImage::from_fn(64, 48, color).save(folder.path("clean.png")).unwrap();
    folder
}

/// `$P` is a folder of colour profiles.
fn magick(folder: &Folder, arguments: &str) {
    let output = folder.shell(&format!("P=/usr/share/color/icc/ghostscript; convert {arguments}"));
    assert!(output.status.success(), "{arguments}: {}", said(&output));
}

fn loaded(folder: &Folder, name: &str) -> RgbaImage {
    load_picture(folder.path(name)).unwrap().try_into_dynamic().unwrap().into_rgba8()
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
        let ours = load_picture(folder.path("written.JPG")).map(|image| image.try_into_dynamic().unwrap());
        let score = ours
            .map(|ours| likeness(ours.into_rgba8(), folder.picture(&format!("{clean}.png")).into_rgba8()));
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

#[test]
fn any_name_gives_the_same_flame_and_the_same_kind_of_video() {
    let folder = with_clean();
    folder.run(&format!("fit clean.png {TINY}"));
    // A file with a default name also records where its target was, so the files themselves differ.
    let flames = |stem: &str| FlameFile::load(folder.path(&format!("{stem}.flame.ron"))).unwrap().artworks;
    for (name, stem) in [("my photo.JPG", "my photo"), ("藤 の花.obj", "藤 の花"), ("صورة", "صورة")]
    {
        std::fs::copy(folder.path("clean.png"), folder.path(name)).unwrap();
        let output = folder.shell(&format!("flames fit '{name}' {TINY} && flames animate '{name}' {TINY} --frames 2 --size 16 -o '{stem}.GIF'"));
        assert!(output.status.success(), "{}", said(&output));
        assert_eq!(flames(stem), flames("clean"), "{name}");
    }
    std::fs::copy(folder.path("clean.flame.ron"), folder.path("flame.png")).unwrap();
    assert_eq!(FileKind::of(folder.path("flame.png")), Some(FileKind::Flames));
}

#[test]
fn one_pixel_a_thin_strip_and_fifty_megapixels_are_learned() {
    let folder = Folder::new();
    for (size, drawn) in
        [((1, 1), (80, 80)), ((5000, 1), (80, 1)), ((2, 9000), (1, 80)), ((10_000, 5000), (80, 40))]
    {
        image::GrayImage::from_pixel(size.0, size.1, [90].into()).save(folder.path("a.png")).unwrap();
        folder.run("fit a.png --layers 1 --generators 4 --steps 40 --resolution 40");
        folder.run("render a.flame.ron -o out.png --size 80");
        let picture = folder.picture("out.png").into_rgb8();
        assert_eq!(picture.dimensions(), drawn);
        assert!(
            psnr(&picture, &RgbImage::from_pixel(drawn.0, drawn.1, [90; 3].into()), drawn.0) > 30.0,
            "{size:?}"
        );
    }
}

#[test]
fn a_format_that_is_not_read_is_named_with_what_to_do() {
    let folder = Folder::new();
    magick(&folder, "shapes.png -alpha off -colorspace lab a.tiff");
    assert!(load_picture(folder.path("a.tiff")).unwrap_err().to_string().contains("as a PNG or a JPEG"));
    for (start, name, format) in [
        (&b"\0\0\0\x18ftypheic\0\0\0\0mif1heic"[..], "a.jpg", "HEIC"),
        (b"\0\0\0\x1cftypavif\0\0\0\0", "a.avif", "AVIF"),
        (b"\xff\x0a\xfa\x1f", "a.jxl", "JPEG XL"),
        (b"8BPS\0\x01", "a.psd", "Photoshop"),
        (b"II*\0\x08\0\0\0", "a.NEF", "raw"),
        (b"<?xml version=\"1.0\"?>\n<svg/>", "a.svg", "SVG"),
    ] {
        std::fs::write(folder.path(name), start).unwrap();
        for line in [format!("fit {name}"), format!("animate {name} -o a.gif")] {
            let message = said(&folder.command(&line).output().unwrap());
            assert!(message.contains(format) && message.contains("as a PNG or a JPEG"), "{line}: {message}");
        }
    }
}

#[test]
fn a_saved_png_says_that_it_is_srgb_and_a_saved_jpeg_is_fine() {
    let folder = Folder::new();
    let picture = bevy_fractal_flames::load_picture(folder.path("shapes.png")).unwrap();
    for name in ["saved.png", "saved.jpg"] {
        bevy_fractal_flames::save_picture(&picture, folder.path(name)).unwrap();
    }
    assert!(folder.read("saved.png").windows(4).any(|chunk| chunk == b"sRGB"));
    let quality = String::from_utf8(folder.shell("identify -format %Q saved.jpg").stdout).unwrap();
    assert!(quality.parse::<u8>().unwrap() >= 92, "{quality}");
}
