//! Adding flames to a file that has some.

use fractal_flames_engine::FlameFile;

use crate::folder::Folder;
use crate::shared::artworks::{given, small};

#[test]
fn flames_are_added_to_any_spelling_of_a_pack() {
    const FLAME: &str = r#"<flame name="é" size="64 48" scale="20"><xform weight="1" linear="1" coefs="0.5 0 0 0.5 0 0"/></flame>"#;
    let (folder, new) = (Folder::new(), FlameFile::new([small([given(3, 1)])]));
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\r\n<Flames>{FLAME}</Flames>");
    let ron = FlameFile::from_bytes(FLAME.as_bytes()).unwrap().to_ron().unwrap();
    for bytes in [FLAME.into(), declared.chars().map(|letter| letter as u8).collect(), ron.into_bytes()] {
        std::fs::write(folder.path("pack"), bytes).unwrap();
        new.add_to(folder.path("pack")).unwrap();
        let all = FlameFile::load(folder.path("pack")).unwrap().artworks;
        assert!(all.len() == 2 && all[0].flames[0].name == "é" && all[1].flames[0].generators.len() == 3);
    }
    let picture = folder.read("shapes.png");
    assert!(new.add_to(folder.path("shapes.png")).is_err() && folder.read("shapes.png") == picture);
}
