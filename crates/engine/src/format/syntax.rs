//! Which program's flames a text holds, and what a file is that holds none.

use super::{flam3, fractint, marks, text};
use crate::error::{FlameError, Result, excerpt};

const WHAT_WE_OPEN: &str = "we open .flame.ron, flam3's XML (.flame, .flam3), Chaotica's .chaos, Fractint's .ifs, \
    and a PNG that holds a flame";

/// The formats of text that hold flames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Syntax {
    Ron,
    Flam3,
    Chaotica,
    Fractint,
}

impl Syntax {
    /// It also goes by the start of a file alone. A damaged file of these formats is still of its format.
    pub fn of(text: &str) -> Option<Self> {
        let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
        let start = text.trim_start();
        let after_name = start.trim_start_matches(|it: char| it.is_ascii_alphanumeric());
        // A name in a `.flame.ron` may hold anything, so its start decides.
        if start.starts_with(['(', '/']) || start.starts_with("#!") {
            Some(Self::Ron)
        } else if flam3::is_xml(text) && (has(&["<flame", "<Flame", "<jwf-flame", "<xform"]) || !has(&[">"]))
        {
            Some(Self::Flam3)
        } else if has(&["<IFS", "<flam3_IFS"]) || (start.starts_with('<') && has(&["<world"])) {
            Some(Self::Chaotica)
        } else if fractint::is_ifs(text) {
            Some(Self::Fractint)
        } else {
            (after_name.starts_with('(') || has(&["compositions:"])).then_some(Self::Ron)
        }
    }
}

/// The text of a flame file, and its format.
pub(super) fn identify(bytes: &[u8]) -> Result<(std::borrow::Cow<'_, str>, Syntax)> {
    let refusal =
        |what: &str| FlameError::Invalid(format!("this is {what}, not a flame file; {WHAT_WE_OPEN}"));
    let decoded = text::decode(bytes, "a flame file");
    if let Some(syntax) = decoded.as_deref().ok().and_then(Syntax::of) {
        return Ok((decoded?, syntax));
    }
    if let Some(what) = marks::describe(bytes) {
        return Err(refusal(&what));
    }
    match decoded {
        Ok(text) => Err(refusal(&other_text(&text))),
        Err(_) if bytes.contains(&0) => Err(refusal("binary data of an unknown kind")),
        Err(error) => Err(error),
    }
}

/// What a text is that holds no flames.
fn other_text(text: &str) -> String {
    /// Words of which one gives a format away, and its name.
    const MARKS: [(&[&str], &str); 8] = [
        (&["Mandelbulb3Dv"], "Mandelbulb 3D's parameters"),
        (&["# Mandelbulber"], "Mandelbulber's settings"),
        (&["\nfractal:", "{\n::", "{\r\n::"], "Ultra Fractal's parameters"),
        (&["gradient:"], "a palette file"),
        (&["reset="], "Fractint's parameters (.par)"),
        (&["Axiom ", "axiom "], "Fractint's L-systems (.l)"),
        (&["fn variation", "fn pre_variation", "fn post_variation"], "a variation's WGSL"),
        (&["\nv ", "facet normal"], "a mesh"),
    ];
    let start = text.trim_start();
    if start.starts_with('<') {
        let mut tags = start.split('<').filter(|tag| tag.starts_with(char::is_alphabetic));
        let root = tags.next().and_then(|tag| tag.split([' ', '\t', '\r', '\n', '/', '>']).next());
        return root.map_or("XML".into(), |root| format!("XML whose root is <{}>", excerpt(root)));
    }
    let is_json_list = |rest: &str| !rest.starts_with(char::is_alphabetic);
    if start.starts_with('{') || start.strip_prefix('[').is_some_and(is_json_list) {
        return "JSON".into();
    }
    match MARKS.into_iter().find(|(marks, _)| marks.iter().any(|mark| text.contains(mark))) {
        Some((_, name)) => name.into(),
        None => format!("text that starts with {:?}", excerpt(start.lines().next().unwrap_or_default())),
    }
}
