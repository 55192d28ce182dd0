//! Picture files in the command and in the plugin: their names, sizes and formats.

use bevy_fractal_flames::{FileKind, FlameFile, load_picture};
use image::RgbImage;

use crate::folder::{Folder, said};
use crate::pictures::psnr;
use crate::shared::picture_files::{magick, with_clean};

const TINY: &str = "--layers 1 --generators 4 --steps 3 --backend cpu";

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
