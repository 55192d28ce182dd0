//! The first bytes by which a file is known.

use std::path::Path;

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
    (4, b"ftypM4A ", "an AAC sound"),
];
/// Where the mark of a video's container is, and the mark.
const VIDEOS: &[(usize, &[u8])] = &[
    (0, MATROSKA),
    (8, b"AVI "),
    (0, b"FLV\x01"),
    (0, b"\0\0\x01\xba"),
    (0, b"\x30\x26\xb2\x75"),
    (0, b"YUV4MPEG2"),
    (0, b"nut/multimedia"),
    (28, b"\x80theora"),
];
/// A WebM starts so too.
pub(super) const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";

fn has(head: &[u8], at: usize, mark: &[u8]) -> bool {
    head.get(at..).is_some_and(|rest| rest.starts_with(mark))
}

/// Whether a mark is anywhere in the head.
pub(super) fn contains(head: &[u8], mark: &[u8]) -> bool {
    head.windows(mark.len()).any(|bytes| bytes == mark)
}

/// Whether it is made of boxes, as an MP4, a QuickTime movie and a HEIC are.
pub(super) fn has_boxes(head: &[u8]) -> bool {
    // A box starts with its length, and no text with a byte so low.
    has(head, 4, b"ftyp")
        || (head.first() < Some(&b'\t') && [b"moov", b"mdat", b"wide"].iter().any(|name| has(head, 4, *name)))
}

/// Whether it is one of the usual containers of video.
pub(super) fn is_video(head: &[u8]) -> bool {
    // An MPEG transport stream has only a `G` at the start of each packet, and a camcorder puts a time before that.
    let has_packets = |(start, length): (usize, usize)| {
        head.contains(&0) && (0..4).all(|packet| has(head, start + packet * length, b"G"))
    };
    (has_boxes(head) && find(PICTURES, head).is_none() && !has(head, 8, b"M4A "))
        || VIDEOS.iter().any(|(at, mark)| has(head, *at, mark))
        || [(0, 188), (4, 192)].into_iter().any(has_packets)
}

fn find(marks: &[Mark], head: &[u8]) -> Option<&'static str> {
    marks.iter().find(|(at, mark, _)| has(head, *at, mark)).map(|it| it.2)
}

/// The format of a picture that starts so, if it is one of ours. An app may have turned on more in `image`.
pub(super) fn picture_format(head: &[u8]) -> Option<ImageFormat> {
    if head.starts_with(b"II+\0") || head.starts_with(b"MM\0+") {
        // A BigTIFF, which `image` reads but does not recognise.
        return Some(ImageFormat::Tiff);
    }
    image::guess_format(head).ok().filter(is_ours)
}

/// Whether a name has the extension of a format that we read.
pub(super) fn has_picture_name(path: &Path) -> bool {
    ImageFormat::from_path(path).is_ok_and(|format| is_ours(&format))
}

fn is_ours(format: &ImageFormat) -> bool {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    matches!(format, Png | Jpeg | WebP | Gif | Tiff | Bmp)
}

/// The name of a picture's format that is not read, with its article.
pub(super) fn foreign_picture(head: &[u8]) -> Option<&'static str> {
    let is_svg = |text: &str| text.trim_start().starts_with('<') && text.contains("<svg");
    find(PICTURES, head)
        .or_else(|| is_video(head).then_some("a video"))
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
