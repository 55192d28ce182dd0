//! Flames whose damage still parses as XML. None may be drawn in part without a word.

use fractal_flames_engine::FlameFile;

use crate::repository;

const XFORM: &str = r#"<xform weight="1" linear="1" coefs="1 0 0 1 0 0"/>"#;
const HEX_PALETTE: &str = include_str!("../../../tests/fixtures/cases/flam3-hexpalette.flame");

/// A sound flame, and then one that has `part` in the third line of the file.
fn pack(part: &str) -> FlameFile {
    let flame = |name: &str, part: &str| {
        format!(r#"<flame name="{name}"><color index="0" rgb="255 0 0"/>{XFORM}{part}{XFORM}</flame>"#)
    };
    let text = format!("{}\n{}", flame("a", ""), flame("b", &format!("\n{part}\n")));
    FlameFile::from_bytes(text.as_bytes()).unwrap()
}

#[test]
fn a_flame_that_is_garbled_in_the_middle_is_skipped_by_name_and_line() {
    let file = FlameFile::load(repository().join("tests/fixtures/cases/garbled-middle.flame")).unwrap();
    let names: Vec<&str> = file.artworks.iter().map(|artwork| artwork.flames[0].name.as_str()).collect();
    assert_eq!((names, file.warnings.len()), (vec!["a", "c"], 1));
    assert!(
        file.warnings[0].starts_with("skipped the damaged flame \"b\": line 27: "),
        "{:?}",
        file.warnings
    );
}

#[test]
fn each_kind_of_damage_skips_its_flame() {
    for damage in [
        r#"xform weight="1" linear="1"/>"#,
        r#"</xform weight="1" linear="1"/>"#,
        r#"<?xform weight="1" linear="1"?>"#,
        r#"<xfrm weight="1" linear="1" coefs="1 0 0 1 0 0"/>"#,
        r#"<xform weight="1" linear="1" coeXs="1 0 0 1 0 0"/>"#,
        r#"<xform weight="1" coefs="1 0 0 1 0 0" linear="1" coefs="2 0 0 1 0 0"/>"#,
        r#"<xform weight="1" name="lost/><xform name=" linear="1"/>"#,
        r#"<xform weight="1"><xform weight="1"/></xform>"#,
        r#"<layr><xform weight="1"/></layr>"#,
        r#"<colr index="1" rgb="0 0 255"/>"#,
        r#"<color index="1" rXb="0 0 255"/>"#,
        "<palette>FF0000</palette><palette>0000FF</palette>",
        "########",
    ] {
        let file = pack(damage);
        assert_eq!((file.artworks.len(), file.warnings.len()), (1, 1), "{damage}");
        assert!(file.warnings[0].contains("\"b\": line 3: "), "{damage}: {:?}", file.warnings);
    }
}

#[test]
fn what_loses_nothing_is_no_damage() {
    for harmless in ["</xform>", ">", "<!-- <xform/> -->", "<edit>by hand<xform>and so on</xform></edit>"] {
        let file = pack(harmless);
        assert_eq!((file.artworks[1].flames[0].generators.len(), file.warnings.len()), (2, 0), "{harmless}");
    }
}

#[test]
fn a_digit_that_a_palette_has_lost_is_not_taken_for_padding() {
    let damaged = HEX_PALETTE.replacen("e616 5e616", "616 5e616", 1);
    assert!(FlameFile::from_bytes(damaged.as_bytes()).unwrap_err().to_string().contains("palette"));
}
