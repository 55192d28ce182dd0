//! What a file is, whatever its name says.

use std::io::Read;
use std::path::Path;

use image::ImageFormat;

use super::syntax::Syntax;
use super::{flam3, mesh, text};

/// Bytes at the start of a file that tell its kind.
pub(super) const HEAD: u64 = 1024;

/// The kinds of file that can be opened.
///
/// ```
/// # use bevy_fractal_flames::FileKind;
/// assert_eq!(FileKind::of("assets/chelsea.jpg"), Some(FileKind::Picture));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// For [`FlameFile::load`](crate::FlameFile::load).
    Flames,
    /// For [`load_picture`](super::load_picture), which also names the formats that it cannot read.
    /// A PNG is of this kind even if it holds a flame.
    Picture,
    /// For [`Triangles::load`](crate::Triangles::load).
    Mesh,
}

impl FileKind {
    /// The kind of a file: by its start if that tells, and else by its name.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let (path, mut head) = (path.as_ref(), Vec::new());
        // What cannot be read is left to the loader, which names the cause.
        let size = path.metadata().ok().filter(std::fs::Metadata::is_file).map(|about| about.len());
        let _ =
            size.map(|_| std::fs::File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head)));
        let is_named = |kind: &Self| {
            path.extension()
                .is_some_and(|its| kind.extensions().iter().any(|one| its.eq_ignore_ascii_case(one)))
        };
        Self::of_start(&head, size.unwrap_or(0))
            .or([Self::Flames, Self::Picture, Self::Mesh].into_iter().find(is_named))
    }

    /// The usual last parts of such a file's name, without the dot.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Flames => &["ron", "flame", "flam3", "chaos", "ifs"],
            Self::Picture => &["png", "jpg", "jpeg", "webp", "gif", "tif", "tiff", "bmp"],
            Self::Mesh => &["obj", "stl", "glb", "gltf"],
        }
    }

    fn of_start(head: &[u8], size: u64) -> Option<Self> {
        // A binary STL has no mark, and is known only by its size. So every mark goes first, but for a BMP's two
        // letters, with which an STL's free text may well start.
        let is_mesh = mesh::is_binary(head, size);
        let picture =
            picture_format(head).filter(|&format| !is_mesh || format != ImageFormat::Bmp || is_bmp(head));
        if picture.is_some() || foreign_picture(head).is_some() {
            return Some(Self::Picture);
        }
        if is_mesh {
            return Some(Self::Mesh);
        }
        let text = text::decode(head, "").ok()?;
        let starts = |word: &str| text.lines().any(|line| line.trim_start().starts_with(word));
        let is_imported = Syntax::of(&text).is_some_and(|syntax| syntax != Syntax::Ron);
        if is_imported || flam3::is_xml(&text) || starts("version:") || starts("(version:") {
            return Some(Self::Flames);
        }
        (starts("v ") || starts("facet normal")).then_some(Self::Mesh)
    }
}

/// Whether a file that starts with `BM` goes on with the size of one of a BMP's headers.
fn is_bmp(head: &[u8]) -> bool {
    matches!(head.get(14..18), Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]))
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
    /// Where a mark is, the mark, and the name.
    const MARKS: [(usize, &[u8], &str); 23] = [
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
    let marked =
        MARKS.into_iter().find(|(at, mark, _)| head.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
    let is_svg = || {
        text::decode(head, "").is_ok_and(|text| text.trim_start().starts_with('<') && text.contains("<svg"))
    };
    marked.map(|(.., name)| name).or_else(|| is_svg().then_some("an SVG"))
}
