//! What every source may call. Parsing it all for each formula would be a third of a command's start-up.

use std::sync::LazyLock;

const PRELUDE: &str = include_str!("../../shaders/formulas/prelude.wgsl");

/// A function or a constant, without its comments.
struct Declaration {
    name: &'static str,
    text: String,
}

static DECLARATIONS: LazyLock<Vec<Declaration>> = LazyLock::new(|| {
    let mut all: Vec<Declaration> = Vec::new();
    for line in PRELUDE.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let declared = line.strip_prefix("fn ").or(line.strip_prefix("const "));
        let name = declared.and_then(|rest| rest.split(['(', ':']).next());
        all.extend(name.map(|name| Declaration { name, text: String::new() }));
        all.last_mut().into_iter().for_each(|last| last.text.extend([line, "\n"]));
    }
    all
});

/// The declarations that a text names, and those that they name in turn.
pub(super) fn needed_by(text: &str) -> String {
    let (mut needed, mut unread) = (String::new(), vec![text]);
    let mut left: Vec<&Declaration> = DECLARATIONS.iter().collect();
    while let Some(text) = unread.pop() {
        for declaration in left.extract_if(.., |declaration| text.contains(declaration.name)) {
            needed.push_str(&declaration.text);
            unread.push(&declaration.text);
        }
    }
    needed
}
