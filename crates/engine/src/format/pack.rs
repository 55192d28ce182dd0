//! Adds flames to a pack, which is a file of many.

use std::io::Write;
use std::path::Path;

use super::syntax::{self, Syntax};
use super::{FlameFile, atomic, png_text};
use crate::error::{FlameError, Result, ensure};

impl FlameFile {
    /// Adds these flames to the end of a `.flame` or a `.flame.ron` that exists. Returns a line for each thing that
    /// is lost of them. In XML, the flames that were there keep their text, even those that cannot be read.
    ///
    /// # Errors
    /// Names the file and the cause. The file is then as it was.
    pub fn add_to(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let path = path.as_ref();
        let old = Self::load(path)?;
        let joined = || {
            let bytes = std::fs::read(path)?;
            ensure(!bytes.starts_with(png_text::SIGNATURE), || "a picture cannot take more flames".into())?;
            let (text, syntax) = syntax::identify(&bytes)?;
            ensure(matches!(syntax, Syntax::Ron | Syntax::Flam3), || {
                "only a .flame.ron or flam3's XML can take more flames; export to a new file".into()
            })?;
            if syntax == Syntax::Ron {
                return Ok((self.after(old)?.to_ron()?, Vec::new()));
            }
            let (xml, differences) = self.to_flam3()?;
            let joined = join_xml(&text, &xml);
            let count = |xml: &str| Self::from_bytes(xml.as_bytes()).map(|file| file.artworks.len());
            ensure(count(&joined)? == old.artworks.len() + count(&xml)?, || {
                "there is no place in it for more flames; export to a new file".into()
            })?;
            Ok((joined, differences))
        };
        let (text, differences) = joined().map_err(|error: FlameError| error.in_file(path))?;
        atomic::write_file(path, |file| Ok(file.write_all(text.as_bytes())?))?;
        Ok(differences)
    }

    fn after(&self, mut old: Self) -> Result<Self> {
        let sources =
            [("variation", &self.variations, &mut old.variations), ("node", &self.nodes, &mut old.nodes)];
        for (noun, new, held) in sources {
            for (name, source) in new {
                let known = held.entry(name.clone()).or_insert_with(|| source.clone());
                ensure(known == source, || format!("it has another {noun} by the name `{name}`"))?;
            }
        }
        // It is no longer one fit, which another fit of the same target may replace.
        old.learned_from.clear();
        old.artworks.extend(self.artworks.iter().cloned());
        old.shapes.extend(self.shapes.iter().cloned());
        Ok(old)
    }
}

/// Puts the flames of an export after the last flame of `old`, and so inside whatever element holds that.
fn join_xml(old: &str, export: &str) -> String {
    let flames = export.trim().trim_start_matches("<flames>").trim_end_matches("</flames>").trim_end();
    // The result is UTF-8, whatever a declaration said.
    let declaration = old.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
    let old = declaration.map_or(old, |(_, rest)| rest.trim_start());
    let ends = ["</flame>", "</jwf-flame>"].map(|tag| old.rfind(tag).map(|at| at + tag.len()));
    let (head, tail) = old.split_at(ends.into_iter().flatten().max().unwrap_or(old.len()));
    match old.trim_start().starts_with("<flame ") && tail.trim().is_empty() {
        // Several flames need an element around them to be XML.
        true => format!("<flames>\n{head}{flames}\n</flames>\n"),
        false => format!("{head}{flames}{tail}"),
    }
}
