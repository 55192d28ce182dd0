//! What a file is, whatever its name says.

use std::io::Read;
use std::path::Path;

use image::ImageFormat;

use super::marks::{HEAD, foreign_picture, picture_format};
use super::syntax::Syntax;
use super::{flam3, mesh, text};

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
