//! What the variation compiler accepts, computes and refuses.

use fractal_flames_engine::gpu::IN_BLOCK;
use fractal_flames_engine::variation::{Op, Program, Source};
use fractal_flames_engine::{FlameError, Variations};

fn compile(text: &str) -> Result<Program, FlameError> {
    let mut variations = Variations::default();
    variations.add("test", text)?;
    Ok(variations.get("test")?.program.clone())
}

fn with_body(body: &str) -> String {
    format!("fn variation(p: vec2f, weight: f32) -> vec2f {{\n{body}\n}}")
}

fn run(program: &Program, inputs: &[f64]) -> Vec<f64> {
    program.evaluate(|leaf| if let Op::Input(index) = leaf { inputs[index as usize] } else { 0.25 })
}

/// The value at a point with weight 1, and the derivatives of its first coordinate by x and y.
fn value_and_slopes(body: &str, [x, y]: [f64; 2]) -> [f64; 4] {
    let program = compile(&with_body(body)).unwrap();
    let inputs = [x, y, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0];
    let (value, slopes) = (run(&program, &inputs), run(&program.adjoint(9, |_| false), &inputs));
    [value[0], value[1], slopes[0], slopes[1]]
}

fn assert_near(found: [f64; 4], expected: [f64; 4]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?} for {expected:?}");
}

#[test]
fn loops_with_constant_bounds_are_unrolled_and_differentiated() {
    let body = "var x = 1.0; for (var i = 0; i < 5; i++) { if i == 3 { continue; } x *= p.x; } return vec2f(x, p.y);";
    assert_near(value_and_slopes(body, [2.0, 7.0]), [16.0, 7.0, 32.0, 0.0]);
}

#[test]
fn a_nan_in_the_branch_not_taken_reaches_neither_value_nor_derivative() {
    let body = "if p.x < 0.0 { return 3.0 * p; } return vec2f(sqrt(p.x) + log(p.x), 0.0);";
    assert_near(value_and_slopes(body, [-4.0, 1.0]), [-12.0, 3.0, 3.0, 0.0]);
    assert_near(value_and_slopes(body, [4.0, 1.0]), [2.0 + 4.0_f64.ln(), 0.0, 0.5, 0.0]);
}

#[test]
fn matrices_switches_and_draws_have_their_wgsl_meaning() {
    let body = "var m = mat2x2f(1.0, 2.0, 3.0, 4.0);
        switch i32(p.x) { case 1: { m = m * 2.0; } default: { m = m * 0.0; } }
        return m * p + random();";
    assert_near(value_and_slopes(body, [1.5, 1.0]), [9.25, 14.25, 2.0, 6.0]);
}

#[test]
fn a_mistake_is_refused_with_its_line_and_leaves_the_registry_alone() {
    let mut variations = Variations::default();
    for body in [
        "return q;",
        "return p +;",
        "var x = p; while x.x < 1.0 { x *= 2.0; } return x;",
        "return vec2f(p[u32(p.x)]);",
    ] {
        let error = variations.add("linear", &with_body(body)).unwrap_err();
        assert!(matches!(error, FlameError::Syntax { line: 2, .. }), "{body}: {error}");
    }
    assert_eq!(variations.get("linear"), Variations::default().get("linear"));
    assert!(
        compile("fn variation(p: vec2f) -> vec2f { return p; }")
            .unwrap_err()
            .to_string()
            .contains("signature")
    );
    assert!(compile("").unwrap_err().to_string().contains("needs a `fn variation`"));
}

#[test]
fn a_variation_past_a_limit_is_refused_by_name() {
    let long = "var x = p; for (var i = 0; i < 100000; i++) { x = sin(x); } return x;";
    assert!(compile(&with_body(long)).unwrap_err().to_string().contains("10000"));
    let deep = format!("return {}p{};", "(".repeat(5000), ")".repeat(5000));
    assert!(compile(&with_body(&deep)).unwrap_err().to_string().contains("64"));
}

#[test]
fn an_unknown_name_gets_the_nearest() {
    assert_eq!(
        Variations::default().get("Sperical").unwrap_err().to_string(),
        "unknown variation `Sperical`; did you mean `spherical`?"
    );
}

#[test]
fn an_infinite_constant_becomes_a_literal_that_chromium_takes() {
    let program = Source::parse("fn f(x: f32) -> f32 { let huge = 1e30; return x + huge * huge; }");
    let text = program.unwrap().lower("f").unwrap().to_wgsl("f", 1, &IN_BLOCK);
    let literal = text.split([' ', ';']).find_map(|word| word.strip_suffix("e38f")).expect(&text);
    assert!(literal.parse::<f64>().unwrap() * 1e38 < f64::from(f32::MAX), "{text}");
}
