//! Joins the files in `shaders/` and what the engine generates into whole shaders.

use std::collections::HashMap;

use fractal_flames_engine::gpu::{LAYER_SHADERS, Shader, setup};

use crate::error::{FlameError, Result};

/// The name and the text of each file in `shaders/`, and in the engine's folders of the kinds of layer.
pub fn files() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    const SHARED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
    SHARED.iter().chain(LAYER_SHADERS)
}

/// A whole shader.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Source {
    /// The names of its files, for an error.
    pub files: String,
    pub text: String,
}

/// Those files, some of which `flames doctor` may have replaced.
#[derive(Clone, Default)]
pub struct Library {
    replaced: HashMap<String, String>,
}

impl Library {
    pub fn file(&self, name: &str) -> Result<&str> {
        let built_in = || files().find(|file| file.0 == name).map(|file| file.1);
        let text = self.replaced.get(name).map(String::as_str).or_else(built_in);
        text.ok_or_else(|| FlameError::Invalid(format!("there is no built-in shader `{name}.wgsl`")))
    }

    pub fn replace(&mut self, name: &str, text: String) -> Result<()> {
        self.file(name)?;
        self.replaced.insert(name.into(), text);
        Ok(())
    }

    pub fn join(&self, shader: &Shader, is_software: bool) -> Result<Source> {
        let mut text = setup::declarations();
        for name in ["common"].iter().chain(&shader.files) {
            text += self.file(name)?;
        }
        text += &shader.generated;
        let readers = super::mirror::readers(&text, is_software);
        Ok(Source { files: shader.files.join(".wgsl, ") + ".wgsl", text: text + &readers })
    }
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use fractal_flames_engine::warp::{self, Quad};

    use super::setup::{STAT_SUMS, SUM_BYTES, Setup};
    use super::*;

    #[test]
    fn rust_and_wgsl_lay_out_buffers_alike() {
        let source = Library::default().join(&warp::gpu::shader(), false).unwrap().text;
        let module = naga::front::wgsl::parse_str(&source).unwrap();
        let layout_of = |name: &str| {
            let (_, found) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
            let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name}") };
            (members.iter().map(|member| member.offset as usize).collect::<Vec<_>>(), *span as usize)
        };
        let offsets = Setup::FIELDS.iter().map(|field| field.2).collect();
        assert_eq!(layout_of("Setup"), (offsets, size_of::<Setup>().next_multiple_of(16)));
        assert_eq!(layout_of("LayerStats").0[4], 4 * STAT_SUMS as usize);
        assert_eq!(layout_of("Sum").1, SUM_BYTES);
        let offsets = [
            offset_of!(Quad, across),
            offset_of!(Quad, size),
            offset_of!(Quad, is_bilinear),
            offset_of!(Quad, colors),
        ];
        let (members, size) = layout_of("Quad");
        assert_eq!(([2, 11, 14, 16].map(|member| members[member]), size), (offsets, size_of::<Quad>()));
    }
}
