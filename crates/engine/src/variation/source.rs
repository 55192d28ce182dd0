//! WGSL text, parsed and checked by naga, from which functions are lowered to programs.

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Function, Handle, Module, Span};

use super::lower::Lowering;
use super::program::Program;
use crate::error::{FlameError, Result};
use crate::model::limits;

/// Each is added only to a text that uses its name and does not declare it. They came after the first release,
/// whose users were free to take these names.
const FLAME_POINT: &str = "struct FlamePoint { position: vec3f, color: f32, hidden: f32 }";
const KEPT_DEPTH: &str = "fn kept_depth() -> f32 { return 0.0; }";
const SUM_SO_FAR: &str = "fn sum_so_far() -> vec3f { return vec3f(); }";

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
}

impl Source {
    pub fn parse(text: &str) -> Result<Self> {
        limits::check("a variation's length in bytes", text.len() as u64, limits::VARIATION_BYTES)?;
        check_depth(text)?;
        let wants_point = text.contains("FlamePoint") && !text.contains("struct FlamePoint");
        let [asks_for_depth, asks_for_sum] = ["kept_depth", "sum_so_far"]
            .map(|name| text.contains(&format!("{name}()")) && !text.contains(&format!("fn {name}")));
        let [point, depth, sum] =
            [(wants_point, FLAME_POINT), (asks_for_depth, KEPT_DEPTH), (asks_for_sum, SUM_SO_FAR)]
                .map(|(is_wanted, part)| if is_wanted { part } else { "" });
        // The prelude goes after the text, so that lines keep their numbers.
        let prelude = super::prelude::needed_by(text);
        let text = format!("{}\n{prelude}\n{point}\n{depth}\n{sum}", text.trim_start_matches('\u{feff}'));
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
        Ok(Self { text, module, info, asks_for_depth, asks_for_sum })
    }

    pub(super) fn function(&self, name: &str) -> Option<Handle<Function>> {
        let mut functions = self.module.functions.iter();
        functions.find(|(_, function)| function.name.as_deref() == Some(name)).map(|(handle, _)| handle)
    }

    pub(super) fn error(&self, at: Span, cause: impl Into<String>) -> FlameError {
        FlameError::Syntax { line: at.location(&self.text).line_number as usize, cause: cause.into() }
    }

    /// Lowers a function. The program's inputs are the scalars of its arguments in order, then the
    /// six numbers of `affine()`, then the `override`s, then `kept_depth()` and `sum_so_far()`; its outputs are the
    /// scalars of the result.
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
