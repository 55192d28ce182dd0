//! WGSL text, parsed and checked by naga, from which functions are lowered to programs.

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Expression, Function, Handle, Module, Scalar, Span, TypeInner};

use super::expression::number;
use super::lower::Lowering;
use super::program::Program;
use crate::error::{FlameError, Result};
use crate::model::limits;

/// Each is added only to a text that uses its name and does not declare it. They came after the first release,
/// whose users were free to take these names.
const FLAME_POINT: &str = "struct FlamePoint { position: vec3f, color: f32, hidden: f32 }";
const KEPT_DEPTH: &str = "fn kept_depth() -> f32 { return 0.0; }";
const SUM_SO_FAR: &str = "fn sum_so_far() -> vec3f { return vec3f(); }";
const TIME: &str = "fn time() -> f32 { return 0.0; }";
const FRAME: &str = "fn frame() -> vec2f { return vec2f(); }";

/// Tokens in one statement. naga recurses over a chain of operators, so this bounds its stack.
const STATEMENT_OPERATORS: u64 = 200;

pub struct Source {
    text: String,
    pub(super) module: Module,
    pub(super) info: ModuleInfo,
    /// Whether `kept_depth` is ours.
    pub(super) asks_for_depth: bool,
    /// Whether `sum_so_far` is.
    pub(super) asks_for_sum: bool,
    /// Whether `time` is, and `frame`.
    pub(super) asks_for_time: bool,
    pub(super) asks_for_frame: bool,
}

/// An `override`.
pub(super) struct Declared {
    pub name: String,
    pub default: f32,
    /// Counted from 1.
    pub line: usize,
}

/// Whether a text calls a function of this name, and declares nothing of that name itself.
fn asks_for(text: &str, name: &str) -> bool {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let uses = text.match_indices(name).map(|(at, _)| (&text[..at], &text[at + name.len()..]));
    let uses = uses.filter(|(before, after)| !before.ends_with(is_in_name) && !after.starts_with(is_in_name));
    // A comment's words and a function's own variables take no name from the module.
    let in_code = |before: &str| !before.rsplit('\n').next().is_some_and(|line| line.contains("//"));
    let (mut is_called, mut is_declared) = (false, false);
    for (before, after) in uses.filter(|(before, _)| in_code(before)) {
        is_called |= after.trim_start().starts_with('(');
        is_declared |= ["fn", "override", "const", "struct", "alias"]
            .iter()
            .any(|word| before.trim_end().ends_with(word));
    }
    is_called && !is_declared
}

impl Source {
    pub fn parse(text: &str) -> Result<Self> {
        limits::check("a variation's length in bytes", text.len() as u64, limits::VARIATION_BYTES)?;
        check_depth(text)?;
        let wants_point = text.contains("FlamePoint") && !text.contains("struct FlamePoint");
        let [asks_for_depth, asks_for_sum, asks_for_time, asks_for_frame] =
            ["kept_depth", "sum_so_far", "time", "frame"].map(|name| asks_for(text, name));
        let parts = [
            (wants_point, FLAME_POINT),
            (asks_for_depth, KEPT_DEPTH),
            (asks_for_sum, SUM_SO_FAR),
            (asks_for_time, TIME),
            (asks_for_frame, FRAME),
        ];
        let added = parts.map(|(is_wanted, part)| if is_wanted { part } else { "" }).join("\n");
        // The prelude goes after the text, so that lines keep their numbers.
        let prelude = super::prelude::needed_by(text);
        let text = format!("{}\n{prelude}\n{added}", text.trim_start_matches('\u{feff}'));
        let line = |location: Option<naga::SourceLocation>| location.map_or(1, |at| at.line_number as usize);
        let module = naga::front::wgsl::parse_str(&text).map_err(|error| FlameError::Syntax {
            line: line(error.location(&text)),
            cause: error.message().into(),
        })?;
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).map_err(
            |error| {
                let mut cause: &dyn std::error::Error = error.as_inner();
                while let Some(deeper) = cause.source() {
                    cause = deeper;
                }
                let place = error.spans().last().map(|(span, _)| span.location(&text));
                FlameError::Syntax { line: line(place), cause: cause.to_string() }
            },
        )?;
        Ok(Self { text, module, info, asks_for_depth, asks_for_sum, asks_for_time, asks_for_frame })
    }

    /// Its `override`s, in the order in which a program takes them.
    pub(super) fn parameters(&self) -> Result<Vec<Declared>> {
        let module = &self.module;
        let parameter =
            |(handle, declared): (_, &naga::Override)| {
                let span = module.overrides.get_span(handle);
                match (&declared.name, declared.init.map(|init| &module.global_expressions[init])) {
                    (Some(name), Some(&Expression::Literal(default)))
                        if module.types[declared.ty].inner == TypeInner::Scalar(Scalar::F32) =>
                    {
                        let line = span.location(&self.text).line_number as usize;
                        Ok(Declared { name: name.clone(), default: number(default), line })
                    }
                    _ => Err(self
                        .error(span, "a parameter is an `f32` with a default: `override power: f32 = 1.0;`")),
                }
            };
        module.overrides.iter().map(parameter).collect()
    }

    pub(super) fn function(&self, name: &str) -> Option<Handle<Function>> {
        let mut functions = self.module.functions.iter();
        functions.find(|(_, function)| function.name.as_deref() == Some(name)).map(|(handle, _)| handle)
    }

    pub(super) fn error(&self, at: Span, cause: impl Into<String>) -> FlameError {
        FlameError::Syntax { line: at.location(&self.text).line_number as usize, cause: cause.into() }
    }

    /// Lowers a function. The program's inputs are the scalars of its arguments in order, then the
    /// six numbers of `affine()`, then the `override`s, then `kept_depth()`, `sum_so_far()`, `time()` and `frame()`;
    /// its outputs are the scalars of the result.
    pub fn lower(&self, name: &str) -> Result<Program> {
        let function = self
            .function(name)
            .ok_or_else(|| FlameError::Invalid(format!("there is no function `{name}`")))?;
        Lowering::program(self, function)
    }
}

/// Refuses text that would take the parser too deep, before it gets there.
fn check_depth(text: &str) -> Result<()> {
    /// What ends a line in WGSL.
    const BREAKS: [char; 7] = ['\n', '\x0b', '\x0c', '\r', '\u{85}', '\u{2028}', '\u{2029}'];
    let (mut depth, mut operators, mut open_comments) = (0_u64, 0_u64, 0_u64);
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '/' if characters.next_if_eq(&'*').is_some() => open_comments += 1,
            '*' if open_comments > 0 && characters.next_if_eq(&'/').is_some() => open_comments -= 1,
            _ if open_comments > 0 => {}
            '/' if characters.peek() == Some(&'/') => _ = characters.find(|next| BREAKS.contains(next)),
            '(' | '{' | '[' => depth += 1,
            ')' | '}' | ']' => depth = depth.saturating_sub(1),
            ';' => operators = 0,
            '+' | '-' | '*' | '/' | '%' | '!' | '~' | '&' | '|' | '<' | '>' | '^' => operators += 1,
            _ => {}
        }
        limits::check("the nesting", depth, limits::NESTING)?;
        limits::check("the number of operators in one statement", operators, STATEMENT_OPERATORS)?;
    }
    Ok(())
}
