//! The first bytes by which a file is known.

use image::ImageFormat;

use super::{mesh, text};

/// Bytes at the start of a file that tell its kind.
pub(super) const HEAD: u64 = 1024;

/// Where a mark is, the mark, and the name of its format, with its article.
type Mark = (usize, &'static [u8], &'static str);

/// Of pictures that are not read.
const PICTURES: &[Mark] = &[
    (4, b"ftypavi", "an AVIF"),
    (4, b"ftyphe", "a HEIC"),
    (4, b"ftypmif1", "a HEIC or an AVIF"),
    (4, b"ftypmsf1", "a HEIC or an AVIF"),
    (4, b"ftypcrx", "a camera's raw file"),
    (4, b"ftyp", "a video"),
    (0, b"\xff\x0a", "a JPEG XL"),
    (4, b"JXL ", "a JPEG XL"),
    (4, b"jP  ", "a JPEG 2000"),
    (0, b"\xff\x4f\xff\x51", "a JPEG 2000"),
    (0, b"8BPS", "a Photoshop file"),
    (0, b"gimp xcf", "a GIMP file"),
    (0, b"%PDF", "a PDF"),
    (0, b"%!PS", "a PostScript file"),
    (0, b"\x76\x2f\x31\x01", "an OpenEXR"),
    (0, b"#?RADIANCE", "a Radiance HDR"),
    (0, b"qoif", "a QOI"),
    (0, b"DDS ", "a DDS texture"),
    (1, b"KTX ", "a KTX texture"),
    (0, b"FUJIFILMCCD", "a camera's raw file"),
    (0, b"IIRO", "a camera's raw file"),
    (0, b"IIU\0", "a camera's raw file"),
    (0, b"II*\0\x10\0\0\0CR", "a camera's raw file"),
];
const OTHERS: &[Mark] = &[
    (0, b"PK\x03\x04", "a ZIP archive"),
    (0, b"Rar!", "a RAR archive"),
    (0, b"7z\xbc\xaf", "a 7-Zip archive"),
    (0, b"\x1f\x8b", "a gzip archive"),
    (8, b"WAVE", "a WAV sound"),
    (0, b"fLaC", "a FLAC sound"),
    (0, b"OggS", "an Ogg sound"),
    (0, b"ID3", "an MP3 sound"),
    (8, b"AVI ", "a video"),
    (0, b"\x1a\x45\xdf\xa3", "a video"),
];

fn find(marks: &[Mark], head: &[u8]) -> Option<&'static str> {
    marks
        .iter()
        .find(|(at, mark, _)| head.get(*at..).is_some_and(|rest| rest.starts_with(mark)))
        .map(|it| it.2)
}

/// The format of a picture that starts so, if it is one of ours. An app may have turned on more in `image`.
pub(super) fn picture_format(head: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    if head.starts_with(b"II+\0") || head.starts_with(b"MM\0+") {
        // A BigTIFF, which `image` reads but does not recognise.
        return Some(Tiff);
    }
    image::guess_format(head).ok().filter(|format| matches!(format, Png | Jpeg | WebP | Gif | Tiff | Bmp))
}

/// The name of a picture's format that is not read, with its article.
pub(super) fn foreign_picture(head: &[u8]) -> Option<&'static str> {
    let is_svg = |text: &str| text.trim_start().starts_with('<') && text.contains("<svg");
    find(PICTURES, head)
        .or_else(|| text::decode(head, "").is_ok_and(|text| is_svg(&text)).then_some("an SVG"))
}

/// What a file is, if its first bytes tell.
pub(super) fn describe(bytes: &[u8]) -> Option<String> {
    let head = &bytes[..bytes.len().min(HEAD as usize)];
    let picture =
        picture_format(head).map(|format| format!("a {} picture", format!("{format:?}").to_uppercase()));
    let is_mesh = || mesh::is_binary(head, bytes.len() as u64).then_some("a mesh");
    picture
        .or_else(|| find(OTHERS, head).or_else(|| foreign_picture(head)).or_else(is_mesh).map(String::from))
}
