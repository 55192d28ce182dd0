//! One path for every number: setting, listing and locking, in every spelling.

use fractal_flames_engine::jobs::Plan;
use fractal_flames_engine::numbers::lock_warnings;
use fractal_flames_engine::{
    Artwork, Flame, FlameFile, Groups, JuliaSet, LSystem, SimilarCurve, Tone, Variations,
};

use crate::shared::artworks::small;

/// A plain flame, a motif, a curve, an L-system and a Julia set.
fn every_kind() -> Artwork {
    let plain = Flame::random(3, 1).with_variations(["linear", "julian"]);
    let (system, set) = (LSystem::preset("plant").unwrap(), JuliaSet::new([0.1, 0.6].into()));
    small([plain, Flame::random(3, 2).with_copies(4), SimilarCurve::koch().into(), system.into(), set.into()])
}

fn with(path: &str, value: f32) -> Artwork {
    let mut artwork = every_kind();
    artwork.set_number(path, value, &Variations::default()).unwrap();
    artwork
}

fn refusal(path: &str, value: f32) -> String {
    let mut artwork = every_kind();
    let error = artwork.set_number(path, value, &Variations::default()).unwrap_err();
    assert_eq!(artwork, every_kind());
    error.to_string()
}

/// The paths of the numbers that learning changes, found by moving the whole vector.
fn learned(artwork: &Artwork) -> Vec<String> {
    let plan = Plan::new(artwork, &Variations::default(), Some(&|_| Groups::ALL), None).unwrap();
    let (numbers, mut moved) = (plan.numbers(artwork), artwork.clone());
    assert_eq!(numbers.len(), plan.len);
    plan.write(&numbers.iter().map(|number| number + 0.01).collect::<Vec<_>>(), &mut moved);
    let pairs = artwork.signal_targets().into_iter().zip(moved.signal_targets());
    pairs.filter(|(old, new)| old.value != new.value).map(|(old, _)| old.path).collect()
}

#[test]
fn a_path_sets_its_number_in_each_spelling_and_a_star_sets_each() {
    let mut expected = every_kind();
    expected.flames[0].generators[1].affine.translation.x = 0.25;
    for path in ["flames[0].generators[1].affine.translation.x", "flames[0].generators[1].affine.4"] {
        assert_eq!(with(path, 0.25), expected, "{path}");
    }
    for path in ["flames[0].tone.exposure", "flames[0].tone.0.exposure", "flames[*].tone.exposure"] {
        assert!(
            matches!(&with(path, 3.0).flames[0].tone, Tone::Density(tone) if tone.exposure == 3.0),
            "{path}"
        );
    }
    let mut expected = every_kind();
    expected.flames[1].copies.iter_mut().for_each(|copy| copy.rotation = 45.0);
    assert_eq!(with("flames[*].copies[*].rotation", 45.0), expected);
    let powered = with("flames[*].generators[*].variations[julian].parameters.power", 5.0);
    assert!(powered.flames[0].generators.iter().all(|own| own.variations[1].parameters["power"] == 5.0));
}

#[test]
fn an_unknown_path_names_the_nearest_and_a_wild_value_names_the_range() {
    for (path, nearest) in [
        ("flames[*].copies[*].rotaton", "flames[*].copies[*].rotation"),
        ("flames[0].generators[7].weight", "flames[0].generators[2].weight"),
        ("flames[0].motif.glow", "flames[1].motif.glow"),
        ("gamma", "flames[1].tone.gamma"),
        ("Camera.Zoom", "camera.zoom"),
        ("flames[4].figure.c", "flames[4].figure.c.x"),
    ] {
        assert_eq!(refusal(path, 1.0), format!("there is no number `{path}`; did you mean `{nearest}`?"));
    }
    for path in ["", ".", "[", "flames[", "flames[-1].beta", "flames[0]]", "藤.の[花]", &"a.".repeat(5000)]
    {
        assert!(refusal(path, 2.0).starts_with("there is no number"), "{path}");
    }
    assert_eq!(
        refusal("flames[*].motif.glow", 2.0),
        "`flames[1].motif.glow` cannot be 2; it must be from 0 to 1"
    );
    assert!(refusal("camera.angle", f32::NAN).contains("cannot be NaN"));
}

#[test]
fn a_lock_holds_just_the_numbers_that_it_names_in_each_spelling() {
    let free = learned(&every_kind());
    // The layer; the generator that holds the lock, if one does; its spellings; and the parts of the paths that it holds.
    for (layer, generator, spellings, parts) in [
        (0, Some(1), ["affine.4", "affine.translation.x"], ["generators[1]", ".affine.translation.x"]),
        (0, Some(2), ["julian.power", "variations[1].parameters.power"], ["generators[2]", ".power"]),
        (0, Some(0), ["julian", "variations[julian]"], ["generators[0]", "variations[1]"]),
        (0, None, ["exposure", "tone.exposure"], ["tone", "exposure"]),
        (0, None, ["generators[*].post.5", "generators[*].post.translation.y"], ["post", "translation.y"]),
        (1, None, ["copies", "copies[*]"], ["copies", ""]),
        (1, None, ["copies[*].rotation", ".copies[*].rotation"], ["copies", "rotation"]),
        (2, None, ["width", "figure.pen.width"], ["pen", "width"]),
        (3, None, ["placement.scale", "figure.placement.scale"], ["placement", "scale"]),
        (4, None, ["color", "figure.colors"], ["colors", ""]),
        (4, None, ["all", "figure"], ["", ""]),
    ] {
        let start = format!("flames[{layer}]");
        let is_held =
            |path: &String| path.starts_with(&start) && parts.iter().all(|part| path.contains(part));
        assert!(free.iter().any(is_held), "{spellings:?}");
        for spelling in spellings {
            let mut artwork = every_kind();
            let flame = &mut artwork.flames[layer];
            generator
                .map_or(&mut flame.locks, |index| &mut flame.generators[index].locks)
                .set(spelling, true);
            assert!(learned(&artwork).iter().eq(free.iter().filter(|path| !is_held(path))), "{spelling}");
            let listed = artwork.signal_targets().into_iter().filter(|number| free.contains(&number.path));
            assert!(listed.into_iter().all(|number| number.is_locked == is_held(&number.path)), "{spelling}");
            assert_eq!(lock_warnings(&artwork, &Variations::default()), [""; 0]);
        }
    }
}

#[test]
fn a_lock_is_found_and_freed_by_another_spelling_and_a_stray_one_is_warned_of() {
    let mut artwork = every_kind();
    let locks = &mut artwork.flames[0].locks;
    locks.set("tone.exposure", true);
    assert!(locks.contains("exposure") && !locks.contains("gamma") && !locks.contains("tone"));
    locks.set("exposure", false);
    assert!(locks.is_empty());
    artwork.flames[0].generators[0].locks.set("julian.powr", true);
    artwork.flames[1].locks.set("copies[*].rotaton", true);
    let warnings = lock_warnings(&artwork, &Variations::default());
    let nearest: Vec<&str> = warnings.iter().filter_map(|warning| warning.rsplit('`').nth(1)).collect();
    assert_eq!(nearest, ["julian.power", "copies[*].rotation"]);
}

#[test]
fn a_saved_file_keeps_the_meaning_of_its_paths() {
    let file = FlameFile::load(crate::repository().join("tests/fixtures/paths-1.flame.ron")).unwrap();
    let artwork = &file.artworks[0];
    let locked = artwork.signal_targets().into_iter().filter(|number| number.is_locked);
    let expected = [
        "tone.exposure",
        "generators[0].affine.translation.x",
        "generators[0].affine.translation.y",
        "generators[0].variations[0].parameters.power",
        "generators[1].affine.translation.x",
        "generators[1].affine.translation.y",
    ];
    assert!(locked.map(|number| number.path).eq(expected.map(|path| format!("flames[0].{path}"))));
    assert_eq!(artwork.numbers(&artwork.signals[0].targets[0], &Variations::default()).unwrap().len(), 2);
    assert!(
        file.warnings.is_empty() && FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap() == file
    );
}
