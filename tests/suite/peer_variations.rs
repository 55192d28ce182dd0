//! A variation, named and set as another program writes it, gives the values that were measured in that program.

use bevy_fractal_flames::{Flame, FlameFile, Stage, Variation, Variations};

use crate::jwildfire_variations::{is_measured, numbers};

/// Its header says what the columns are.
const MEASURED: &str = include_str!("../fixtures/variations-peers.tsv");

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
fn result(flame: &Flame, registry: &Variations, point: [f64; 5], draw: &dyn Fn(u32) -> f64) -> [f64; 5] {
    let evaluate = |used: &Variation| {
        let parameters: Vec<_> =
            used.parameters.iter().map(|(name, &value)| (name.as_str(), f64::from(value))).collect();
        let definition = registry.get(&used.name).unwrap();
        definition.evaluate(point, used.weight.into(), &parameters, flame.keeps_depth, draw)
    };
    let variations = &flame.generators[0].variations;
    if let Some(used) = variations.iter().find(|used| registry.get(&used.name).unwrap().stage() != Stage::Normal) {
        return evaluate(used);
    }
    // The importer may add a second term, which only corrects z.
    let mut sum = evaluate(&variations[0]);
    sum[2] += variations[1..].iter().map(|used| evaluate(used)[2]).sum::<f64>();
    sum
}

#[test]
fn imported_variations_give_their_programs_values() {
    let (registry, mut faults) = (Variations::default(), Vec::new());
    for row in MEASURED.lines().filter(|row| !row.starts_with('#')) {
        let columns: Vec<&str> = row.split('\t').collect();
        let flame = import(columns[0], columns[1], columns[2]);
        for (input, theirs) in columns[3..].iter().map(|column| column.split_once(" > ").unwrap()) {
            let input = numbers(input);
            let point = [input[0], input[1], input[2], 0.3, 0.0];
            if let Err(ours) = is_measured(&numbers(theirs), |draw| result(&flame, &registry, point, draw)) {
                faults.push(format!("{:?} at {input:?}: {ours:.4?} for {theirs}", &columns[..3]));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
