//! Texts that can be made as large as a limit, or larger.

pub fn ron(flames: &str) -> String {
    format!("(version: 1, compositions: [(composition: (), flames: [{flames}])])")
}

pub fn looped(times: u32) -> String {
    format!(
        "fn variation(p: vec2f, weight: f32) -> vec2f {{ var q = p; for (var i = 0; i < {times}; i++) {{ q = sin(q.yx); }} return q; }}"
    )
}
