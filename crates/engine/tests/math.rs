//! The CPU back end's SIMD functions against the standard library's.

use fractal_flames_engine::cpu::code::Code;
use fractal_flames_engine::cpu::machine::{Batch, Machine};
use fractal_flames_engine::variation::{Binary, Builder, Op, Unary};

#[test]
fn functions_match_the_standard_library() {
    let builder = Builder::default();
    let [x, y] = [0, 1].map(|index| builder.input(index));
    let mut results =
        [Unary::Sin, Unary::Cos, Unary::Exp, Unary::Log].map(|op| builder.push(Op::Unary(op, x))).to_vec();
    results.push(builder.push(Op::Binary(Binary::Atan2, y, x)));
    let (code, mut machine) = (Code::new(&builder.finish(&results)), Machine::default());
    let spread = (-4000..4000).map(|step| step as f32 * 0.0213);
    for x in spread.chain([0.0, 1e-30, 1e-6, 1e4, -1e4, f32::NAN]) {
        for y in [-3.0, 0.0, 0.4, 70.0] {
            let mut found = [[0.0; 16]; 5];
            let outputs = &mut found.each_mut().map(|lanes| &mut lanes[..]);
            machine.run(&code, Batch { inputs: &[&[x; 16], &[y; 16]], outputs, ..Batch::default() });
            let wide = f64::from(x);
            let expected = [wide.sin(), wide.cos(), wide.exp(), wide.ln(), f64::from(y).atan2(wide)]
                .map(|value| value as f32);
            for (index, ([ours, ..], theirs)) in found.into_iter().zip(expected).enumerate() {
                let close = (ours - theirs).abs() <= 1e-6 * theirs.abs().max(1.0);
                assert!(
                    close || ours == theirs || (ours.is_nan() && theirs.is_nan()),
                    "function {index} at {x}, {y}: {ours}, not {theirs}"
                );
            }
        }
    }
}
