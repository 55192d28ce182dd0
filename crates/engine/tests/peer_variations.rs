//! A variation, named and set as another program writes it, gives the values that were measured in that program.

use fractal_flames_engine::variation::{Arguments, Builder, Op, Point, Program, Z};
use fractal_flames_engine::{Flame, FlameFile, Stage, Variations};

use crate::jwildfire_variations::{compare, numbers};

/// Its header says what the columns are.
const MEASURED: &str = include_str!("../../../tests/fixtures/variations-peers.tsv");

/// The first xform has the variation. The second makes the flame one with depth.
fn import(program: &str, name: &str, parameters: &str) -> Flame {
    let header = match program {
        "fractorium" => r#"version="EMBER-LNX-24.24.12.1""#,
        _ => r#"version="JWildfire V7.30" preserve_z="1""#,
    };
    let pairs = parameters.split(' ').filter_map(|pair| pair.split_once('='));
    let attributes: String = pairs.map(|(key, value)| format!(r#" {name}_{key}="{value}""#)).collect();
    let xml = format!(
        r#"<flame {header}><color index="0" rgb="255 0 0"/>
        <xform weight="1" {name}="0.8"{attributes}/><xform weight="1" ztranslate="1"/></flame>"#
    );
    let mut file = FlameFile::from_bytes(xml.as_bytes()).unwrap();
    assert!(file.warnings.is_empty(), "{program}'s {name}: {:?}", file.warnings);
    file.artworks.remove(0).flames.remove(0)
}

/// What the first generator's pre or post variation makes of a point, or else the sum of its terms.
fn program(flame: &Flame, registry: &Variations) -> Program {
    let builder = Builder::default();
    let point = std::array::from_fn(|axis| builder.input(axis as u32));
    let mut sum: Option<Point> = None;
    for used in &flame.generators[0].variations {
        let definition = registry.get(&used.name).unwrap();
        let value = |(name, default)| used.parameters.get(name).copied().unwrap_or(default);
        let arguments = Arguments {
            weight: builder.constant(used.weight),
            affine: [1.0, 0.0, 0.0, 1.0, 0.0, 0.0].map(|number| builder.constant(number)).into(),
            parameters: definition.parameters().map(|own| builder.constant(value(own))).collect(),
            keeps_depth: flame.keeps_depth,
        };
        let nothing = [builder.constant(0.0); 3];
        let result = definition.apply(&builder, point, nothing, arguments);
        if definition.stage() != Stage::Normal {
            return builder.finish(&result);
        }
        match &mut sum {
            // The importer may add a second term, which only corrects z.
            Some(sum) => sum[Z] = builder.add(sum[Z], result[Z]),
            None => sum = Some(result),
        }
    }
    builder.finish(&sum.unwrap())
}

#[test]
fn imported_variations_give_their_programs_values() {
    let (registry, mut faults) = (Variations::default(), Vec::new());
    for row in MEASURED.lines().filter(|row| !row.starts_with('#')) {
        let columns: Vec<&str> = row.split('\t').collect();
        let program = program(&import(columns[0], columns[1], columns[2]), &registry);
        for (input, theirs) in columns[3..].iter().map(|column| column.split_once(" > ").unwrap()) {
            let input = numbers(input);
            let point = [input[0], input[1], input[2], 0.3, 0.0];
            let result = |draw: &dyn Fn(u32) -> f64| {
                let values = program.evaluate(|leaf| match leaf {
                    Op::Input(axis) => point[axis as usize],
                    Op::Draw(n) => draw(n),
                    _ => 0.0,
                });
                values.try_into().unwrap()
            };
            if let Err(ours) = compare(&numbers(theirs), result) {
                faults.push(format!("{:?} at {input:?}: {ours:.4?} for {theirs}", &columns[..3]));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
