//! The forms of a built-in variation at other stages than its own, which share its one file.

/// The start of a name that is a form of the rest.
pub(super) struct Form {
    pub prefix: &'static str,
    function: &'static str,
    /// Whether the variation's result is added to the point. Else it takes the point's place.
    adds: bool,
}

/// Longer prefixes come first.
pub(super) const FORMS: [Form; 4] = [
    Form { prefix: "pre_added_", function: "pre_variation", adds: true },
    Form { prefix: "post_added_", function: "post_variation", adds: true },
    Form { prefix: "pre_", function: "pre_variation", adds: false },
    Form { prefix: "post_", function: "post_variation", adds: false },
];

/// The forms that are listed although their files do not spell them out. The first release had a file for each.
pub(super) const LISTED: [&str; 10] = [
    "post_bwraps",
    "post_crop",
    "post_curl",
    "post_spherical",
    "pre_bwraps",
    "pre_crop",
    "pre_disc",
    "pre_gaussian_blur",
    "pre_sinusoidal",
    "pre_spherical",
];

impl Form {
    /// Whether a file has a function of its own for this form.
    pub fn is_in(&self, text: &str) -> bool {
        !self.adds && text.contains(&format!("fn {}(", self.function))
    }

    /// The source of this form of a file's variation, if it has one.
    pub fn source(&self, text: &str) -> Option<String> {
        if self.is_in(text) {
            return Some(text.into());
        }
        let kind = text.split_once("fn variation(")?.1.split_once(':')?.1.split_once(',')?.0.trim();
        let body = match (self.adds, kind) {
            (false, _) => "return variation(p, weight);",
            (true, "FlamePoint") => {
                "let term = variation(p, weight);\n    return FlamePoint(p.position + term.position, term.color, term.hidden);"
            }
            (true, _) => "return p + variation(p, weight);",
        };
        // A result that replaces the point is added to nothing.
        let text = if self.adds { text.into() } else { text.replace("sum_so_far()", "vec3f(0.0)") };
        let function = self.function;
        let text = text.replace(&format!("{function}("), &format!("other_{function}("));
        Some(format!("{text}\nfn {function}(p: {kind}, weight: f32) -> {kind} {{\n    {body}\n}}\n"))
    }
}
