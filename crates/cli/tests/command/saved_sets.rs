//! `flames play --save`, which needs no window.

use bevy_color::Srgba;
use fractal_flames_engine::{Artwork, Composition, Flame, FlameFile, Span, Tempo};

use crate::folder::{Folder, said};

#[test]
fn a_playlist_and_its_flags_are_saved_as_a_set_that_holds_or_names_its_flames() {
    let folder = Folder::new();
    let artworks = [Srgba::RED, Srgba::BLUE].map(|color| {
        Artwork::new(
            Composition::default().with_background(color),
            [Flame::new(Flame::random(2, 1).generators)],
        )
    });
    FlameFile::new(artworks.clone()).save(folder.path("pack.flame.ron")).unwrap();
    std::fs::create_dir(folder.path("sets")).unwrap();
    let play = |words: &str| folder.command(&format!("play {words}")).output().unwrap();
    let save = |words: &str, name: &str| {
        let output = play(&format!("{words} --save {name}"));
        assert!(output.status.success(), "{}", said(&output));
        FlameFile::load(folder.path(name)).unwrap()
    };

    let flags = "--bpm 128 --hold 7bars --morph 1bar --on-bar --transition fade --motion swirl --effect glow";
    let named = save(&format!("pack.flame.ron#1 pack.flame.ron --by-path {flags}"), "sets/named.flame.ron");
    let set = named.set.unwrap();
    assert!(named.artworks.is_empty() && set.waits_for_bar);
    assert_eq!(set.files, ["../pack.flame.ron#1", "../pack.flame.ron"]);
    assert_eq!((set.tempo, set.hold, set.morph), (Some(Tempo::Bpm(128.0)), Span::Bars(7.0), Span::Bars(1.0)));
    assert_eq!((&*set.transition, &*set.motion, &*set.effects[0].kind), ("fade", "swirl", "glow"));

    let held = save("sets/named.flame.ron --hold 3", "held.flame.ron");
    assert_eq!(held.artworks, [1, 0, 1].map(|index| artworks[index].clone()));
    let mut expected = set.with_timing(Span::Seconds(3.0), Span::Bars(1.0));
    expected.files.clear();
    assert_eq!(held.set, Some(expected));

    for (words, cause) in [
        ("sets/named.flame.ron --save pack.flame.ron", "would replace"),
        ("pack.flame.ron gone.flame --save new.flame.ron", "gone.flame"),
        ("pack.flame.ron --save new.flame", "must end in .flame.ron"),
        ("pack.flame.ron --hold 2barz --save new.flame.ron", "4beats"),
        ("pack.flame.ron --transition glow --save new.flame.ron", "the transitions are"),
    ] {
        let output = play(words);
        assert!(!output.status.success() && said(&output).contains(cause), "{words}: {}", said(&output));
    }
    assert!(!folder.path("new.flame.ron").exists());
    assert_eq!(FlameFile::load(folder.path("pack.flame.ron")).unwrap().artworks, artworks);
}
