//! What other programs call our variations and their parameters.
//!
//! The `//@` lines in the header of each built-in variation say so; see `docs/reference/flam3.md`.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use super::dialect::Dialect;
use crate::model::Variation;
use crate::variation::Variations;

/// What may stand before a variation's name, longest first.
const FORMS: [&str; 5] = ["pre_added_", "post_added_", "pre_", "post_", ""];
/// In Fractorium, the `pre_` and `post_` forms of these add to the point. Those of the others replace it.
const ADDED_IN_FRACTORIUM: &str = "arch blur blur3d blur_circle blur_heart blur_square circleblur circlerand \
    concentric dc_cube gaussian_blur line lissajous pie pie3d randcubes sineblur sphereblur spirograph square \
    square3d starblur supershape3d waffle zblur ztranslate";
/// flam3's variations, in the order by which `var` and `var1` number them.
pub(super) const FLAM3: &str = "linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral \
    hyperbolic diamond ex julia bent waves fisheye popcorn exponential power cosine rings fan blob pdj fan2 \
    rings2 eyefish bubble cylinder perspective noise julian juliascope blur gaussian_blur radial_blur pie \
    ngon curl rectangles arch tangent square rays blade secant2 twintrian cross disc2 super_shape flower \
    conic parabola bent2 bipolar boarders butterfly cell cpow curve edisc elliptic escher foci lazysusan \
    loonie pre_blur modulus oscilloscope polar2 popcorn2 scry separation split splits stripes wedge \
    wedge_julia wedge_sph whorl waves2 exp log sin cos tan sec csc cot sinh cosh tanh sech csch coth auger \
    flux mobius";
/// No variation has a longer name. The bound keeps the search for a parameter's owner linear.
const LONGEST_NAME: usize = 64;

/// A name's form, such as `pre_`, and the rest of it.
pub(super) fn split_form(name: &str) -> (&'static str, &str) {
    FORMS.into_iter().find_map(|form| Some((form, name.strip_prefix(form)?))).unwrap_or(("", name))
}

pub(super) fn is_flam3(name: &str) -> bool {
    static NAMES: LazyLock<HashSet<&str>> = LazyLock::new(|| FLAM3.split(' ').collect());
    NAMES.contains(name)
}

/// The other attribute by which flam3 and Apophysis know a parameter.
pub(super) fn alias(variation: &str, parameter: &str) -> Option<String> {
    match (variation, parameter.split_once('_')) {
        ("oscilloscope", _) => Some(format!("oscope_{parameter}")),
        ("mobius", Some(("re", letter))) => Some(format!("Re_{}", letter.to_uppercase())),
        ("mobius", Some(("im", letter))) => Some(format!("Im_{}", letter.to_uppercase())),
        _ => None,
    }
}

pub(super) fn is_alias(name: &str) -> bool {
    ["oscope_", "Re_", "Im_"].iter().any(|start| name.starts_with(start))
}

/// `name` without JWildfire's `#n#`.
pub(super) fn base(name: &str) -> &str {
    let numbered = name.strip_suffix('#').and_then(|name| name.rsplit_once('#'));
    numbered.filter(|(_, count)| count.parse::<u32>().is_ok()).map_or(name, |(name, _)| name)
}

/// The variations that an attribute could be a parameter of, longest first.
pub(super) fn prefixes(name: &str) -> impl Iterator<Item = &str> {
    let start = &name[..name.floor_char_boundary(LONGEST_NAME)];
    start.rmatch_indices('_').map(|(at, _)| &name[..at])
}

/// One word of a `//@` line.
#[derive(Debug)]
pub(super) enum Rule {
    /// `theirs=ours`
    Renamed { theirs: String, ours: String },
    /// `@Whole_Attribute=ours`
    Attribute { theirs: String, ours: String },
    /// `ours:=value`
    Default { ours: String, value: f32 },
    /// `theirs==value`, or with no value `theirs=`, which changes nothing.
    Undrawn { theirs: String, harmless: Option<f32> },
}

impl Rule {
    fn parse(word: &str) -> Option<Self> {
        let word = word.replace("%20", " ");
        if let Some((ours, value)) = word.split_once(":=") {
            return Some(Self::Default { ours: ours.into(), value: value.parse().ok()? });
        }
        if let Some((theirs, value)) = word.split_once("==") {
            return Some(Self::Undrawn { theirs: theirs.into(), harmless: Some(value.parse().ok()?) });
        }
        let (theirs, ours) = word.split_once('=')?;
        Some(match theirs.strip_prefix('@') {
            _ if ours.is_empty() => Self::Undrawn { theirs: theirs.into(), harmless: None },
            Some(whole) => Self::Attribute { theirs: whole.into(), ours: ours.into() },
            None => Self::Renamed { theirs: theirs.into(), ours: ours.into() },
        })
    }
}

struct Line {
    program: String,
    theirs: String,
    ours: String,
    rules: Vec<Rule>,
}

impl Line {
    fn parse(text: &str, file: &str) -> Option<Self> {
        let words: Vec<&str> = text.strip_prefix("//@")?.split_whitespace().collect();
        let [program, theirs, rest @ ..] = words.as_slice() else { return None };
        let form = rest.windows(2).find(|pair| pair[0] == "as").map(|pair| pair[1]);
        Some(Self {
            program: (*program).into(),
            theirs: (*theirs).into(),
            ours: form.map_or(file.into(), |form| format!("{form}_{file}")),
            rules: rest.iter().filter_map(|word| Rule::parse(word)).collect(),
        })
    }
}

struct Headers {
    lines: Vec<Line>,
    /// The places in `lines`, by their name in lower case.
    by_theirs: HashMap<String, Vec<usize>>,
    /// The built-in names, by their lower case.
    built_in: HashMap<String, String>,
}

static HEADERS: LazyLock<Headers> = LazyLock::new(|| {
    let registry = built_in();
    let mut lines = Vec::new();
    for name in registry.names() {
        let source = registry.source(name);
        let is_form =
            |form: &&str| name.strip_prefix(form).is_some_and(|file| registry.source(file) == source);
        if !FORMS[..4].iter().any(is_form) {
            lines.extend(source.unwrap_or_default().lines().filter_map(|line| Line::parse(line, name)));
        }
    }
    let mut by_theirs: HashMap<_, Vec<_>> = HashMap::new();
    for (at, line) in lines.iter().enumerate() {
        by_theirs.entry(line.theirs.to_ascii_lowercase()).or_default().push(at);
    }
    let built_in = registry.names().map(|name| (name.to_ascii_lowercase(), name.into())).collect();
    Headers { lines, by_theirs, built_in }
});

/// The registry that exports go by.
pub(super) fn built_in() -> &'static Variations {
    static REGISTRY: LazyLock<Variations> = LazyLock::new(Variations::default);
    &REGISTRY
}

/// A variation as one program spells it.
pub(super) struct Spelling {
    pub theirs: String,
    pub ours: String,
    /// The `pre_` or `post_` that both names have before those of the line, if any.
    form: &'static str,
    rules: &'static [Rule],
}

impl Spelling {
    pub fn plain(theirs: &str, ours: &str) -> Self {
        Self { theirs: theirs.into(), ours: ours.into(), form: "", rules: &[] }
    }

    /// The attributes that may hold a parameter of the use `key`, with the one to write first.
    pub fn attributes(&self, key: &str, parameter: &str) -> Vec<String> {
        let mut attributes = Vec::new();
        let mut means_another = false;
        for rule in self.rules {
            match rule {
                Rule::Renamed { theirs, ours } if ours == parameter => {
                    attributes.push(format!("{key}_{theirs}"))
                }
                Rule::Renamed { theirs, .. } => means_another |= theirs.eq_ignore_ascii_case(parameter),
                // Such an attribute has no place for the number of a second use.
                Rule::Attribute { theirs, ours } if ours == parameter && !key.ends_with('#') => {
                    attributes.push(format!("{}{theirs}", self.form));
                }
                _ => {}
            }
        }
        attributes.extend((!means_another || attributes.is_empty()).then(|| {
            if means_another { format!("{key}_our_{parameter}") } else { format!("{key}_{parameter}") }
        }));
        attributes
    }

    /// The values that the program gives to our parameters when a file has none.
    pub fn defaults(&self) -> impl Iterator<Item = (&'static str, f32)> + use<> {
        self.rules.iter().filter_map(|rule| match rule {
            Rule::Default { ours, value } => Some((ours.as_str(), *value)),
            _ => None,
        })
    }

    /// Whether a parameter that we do not have changes the picture at this value, if the line names it.
    pub fn is_missed(&self, parameter: &str, value: f32) -> Option<bool> {
        self.rules.iter().find_map(|rule| match rule {
            Rule::Undrawn { theirs, harmless } if theirs.eq_ignore_ascii_case(parameter) => {
                Some(harmless.is_some_and(|harmless| harmless != value))
            }
            _ => None,
        })
    }
}

/// The programs whose lines go before a built-in name, and those whose lines are tried after it.
fn programs(dialect: Dialect) -> [&'static [&'static str]; 2] {
    match dialect {
        Dialect::Flam3 => [&["any"], &["apophysis", "jwildfire", "fractorium"]],
        // Fractorium took its variations from Apophysis's plugins.
        Dialect::Apophysis => [&["apophysis", "any"], &["fractorium"]],
        Dialect::Apophysis7X => [&["apophysis7x", "apophysis", "any"], &["fractorium"]],
        Dialect::Fractorium => [&["fractorium", "any"], &[]],
        Dialect::JWildfire => [&["jwildfire", "any"], &[]],
    }
}

/// The variation of `registry` that `name` means in a file of this dialect.
pub(super) fn resolve(name: &str, dialect: Dialect, registry: &Variations) -> Option<Spelling> {
    if registry.contains(name)
        && ((dialect == Dialect::Flam3 && is_flam3(name)) || !registry.is_built_in(name))
    {
        return Some(Spelling::plain(name, name));
    }
    let lower = name.to_ascii_lowercase();
    let stems = || FORMS.into_iter().filter_map(|form| Some((form, lower.strip_prefix(form)?)));
    let spelling = |form: &'static str, stem: &str, ours: &str, rules| {
        let is_added = dialect == Dialect::Fractorium
            && matches!(form, "pre_" | "post_")
            && ADDED_IN_FRACTORIUM.split(' ').any(|added| added == stem);
        let added = is_added.then(|| format!("{form}added_{ours}"));
        let ours = added.into_iter().chain([format!("{form}{ours}")]).find(|ours| registry.contains(ours))?;
        Some(Spelling { theirs: name.into(), ours, form, rules })
    };
    // A line for the whole name goes before a line for its stem.
    let by_line = |programs: &[&str]| {
        stems().rev().find_map(|(form, stem)| {
            let lines = HEADERS.by_theirs.get(stem)?.iter().map(|&at| &HEADERS.lines[at]);
            let ranked = lines.filter_map(|line| {
                let rank = programs.iter().position(|program| *program == line.program)?;
                Some(((!name.ends_with(&line.theirs), rank), line))
            });
            let (_, line) = ranked.min_by_key(|(rank, _)| *rank)?;
            spelling(form, stem, &line.ours, line.rules.as_slice())
        })
    };
    let by_name = || {
        stems().find_map(|(form, stem)| {
            let exact = name.get(form.len()..).filter(|stem| registry.contains(stem));
            spelling(form, stem, exact.or(HEADERS.built_in.get(stem).map(String::as_str))?, &[])
        })
    };
    let [own, others] = programs(dialect);
    (by_line(own).or_else(by_name))
        .or_else(|| registry.contains(name).then(|| Spelling::plain(name, name)))
        .or_else(|| by_line(others))
}

/// The spelling that a file of this dialect reads back as `ours`, with the parameters of `variation`.
///
/// Of several, it is one that `is_kept` knows from the file, or else that needs the fewest parameters.
pub(super) fn spell(
    ours: &str,
    variation: &Variation,
    dialect: Dialect,
    is_kept: impl Fn(&str) -> bool,
) -> Option<Spelling> {
    let [own, others] = programs(dialect);
    let by_lines = |programs: &'static [&'static str]| {
        FORMS.into_iter().rev().filter_map(|form| Some((form, ours.strip_prefix(form)?))).flat_map(
            move |(form, stem)| {
                let lines = HEADERS.lines.iter().filter(move |line| line.ours == stem);
                let lines = lines.filter(|line| programs.contains(&line.program.as_str()));
                lines.map(move |line| format!("{form}{}", line.theirs))
            },
        )
    };
    let names = by_lines(own).chain([ours.to_owned()]).chain(by_lines(others));
    let names = names.flat_map(|name| [name.replacen("_added_", "_", 1), name]);
    let spellings = names.filter_map(|name| resolve(&name, dialect, built_in()));
    spellings.filter(|spelling| spelling.ours == ours).min_by_key(|spelling| {
        let set = || {
            spelling.defaults().map(|(name, value)| variation.parameters.get(name).map(|&set| set == value))
        };
        let (unset, other) =
            (set().filter(Option::is_none).count(), set().filter(|&same| same == Some(false)).count());
        (unset, !is_kept(&spelling.theirs), other, std::cmp::Reverse(set().count() - other))
    })
}
