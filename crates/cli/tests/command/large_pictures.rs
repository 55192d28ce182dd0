//! A PNG with a large flame, and an EXR that is written in pieces.

use std::io::Cursor;

use bevy_math::UVec2;
use fractal_flames_engine::format::write_exr;
use fractal_flames_engine::{Artwork, Composition, Flame, FlameFile};
use image::{DynamicImage, ImageFormat};

use crate::folder::Folder;

#[test]
fn a_flame_of_over_a_mebibyte_is_in_no_text_chunk_and_still_opens() {
    let folder = Folder::new();
    for (layers, has_text) in [(1, true), (16, false)] {
        let file = FlameFile::new([Artwork::new(
            Composition::default(),
            (0..layers).map(|seed| Flame::new(Flame::random(1000, seed).generators)),
        )]);
        assert_eq!(file.to_ron().unwrap().len() < 1 << 20, has_text);
        file.save_picture(&DynamicImage::new_rgb8(2, 2), folder.path("a.png")).unwrap();
        // Pillow unpacks every text chunk, and refuses the picture if one passes 1 MiB.
        assert_eq!(folder.read("a.png").windows(13).any(|bytes| bytes == b"iTXtflame.ron"), has_text);
        assert!(
            FlameFile::load(folder.path("a.png")).unwrap() == file && folder.picture("a.png").width() == 2
        );
    }
    let fixture = FlameFile::load(crate::repository().join("tests/fixtures/private-chunk-1.png")).unwrap();
    assert_eq!(fixture.artworks[0].flames[0].name, "private");
}

#[test]
fn an_exr_takes_its_pieces_in_any_order_and_more_than_once() {
    let (size, piece, mut file) = (UVec2::new(150, 131), UVec2::new(47, 70), Cursor::new(Vec::new()));
    let corners = || (0..4).flat_map(|x| (0..2).map(move |y| piece * UVec2::new(x, y)));
    write_exr(size, &mut file, |tiles| {
        corners().take(3).chain(corners().rev()).try_for_each(|corner| {
            tiles.add(corner, piece.min(size - corner), |x, y| {
                [(corner.x + x) as f32, (corner.y + y) as f32, 3.0, 0.5]
            })
        })
    })
    .unwrap();
    let picture =
        image::load_from_memory_with_format(file.get_ref(), ImageFormat::OpenExr).unwrap().into_rgba32f();
    assert_eq!(UVec2::from(picture.dimensions()), size);
    assert!(
        picture.enumerate_pixels().all(|(x, y, pixel)| pixel.0 == [0.5 * x as f32, 0.5 * y as f32, 1.5, 0.5])
    );
    assert!(write_exr(size, &mut file, |tiles| tiles.add(UVec2::ZERO, piece, |_, _| [0.0; 4])).is_err());
}
